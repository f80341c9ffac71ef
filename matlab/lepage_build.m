function lepage_build(prefix)
%LEPAGE_BUILD Compiles the gateway of the class Lepage, once.
%   LEPAGE_BUILD(PREFIX) uses the C library that scripts/install-c has installed under PREFIX.
    here = fileparts(mfilename('fullpath'));
    [isThere, about] = fileattrib(char(prefix));
    if ~isThere || ~exist(fullfile(about.Name, 'include', 'lepage.h'), 'file')
        error('lepage:badInput', 'there is no C library under %s: run scripts/install-c first', char(prefix));
    end
    library = fullfile(about.Name, 'lib');
    source = fullfile(here, 'private', 'lepage_mex.c');
    flags = {['-I' fullfile(about.Name, 'include')], ['-L' library], '-llepage'};
    if exist('OCTAVE_VERSION', 'builtin')
        mex(source, flags{:}, ['-Wl,-rpath,' library], '-o', fullfile(here, 'private', 'lepage_mex'));
    else
        mex(source, flags{:}, ['LDFLAGS=$LDFLAGS -Wl,-rpath,' library], '-outdir', fullfile(here, 'private'));
    end
end
