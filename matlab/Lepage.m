classdef Lepage < handle
%LEPAGE An elastic rod, the values of its parameters, and its last solution.
%   ROBOT = LEPAGE('robot.toml') reads a problem file. Run LEPAGE_BUILD once before.
%
%   Numbers are in SI if the problem has units, and angles in radians. A failure is an error whose identifier
%   starts with 'lepage:'.
%
%   Lepage methods:
%     example, parse   - A built-in problem; the text of a file
%     set              - Set parameters
%     solve, solveWarm - The equilibrium on the load path; the one that the last turns into
%     batch            - The tip for each row of a table
%     jacobian         - The derivatives of the tip, and its compliance
%     reach            - The parameters that put the tip on a target
%     plot             - Draw the last solution

    properties
        % The bound on the error of positions over the length, and of orientations in radians.
        tolerance = 1e-8;
        % How many arc lengths a result has.
        samples = 101;
    end

    properties (Dependent, SetAccess = private)
        % Their present values, as a struct.
        parameters
    end

    properties (Access = private, Transient)
        solver = -1;
    end

    methods (Static)
        function self = example(name)
            %EXAMPLE A built-in problem, such as 'tendon-robot'.
            self = Lepage(name, 'example');
        end

        function self = parse(toml)
            %PARSE The problem in the text of a file.
            self = Lepage(toml, 'parse');
        end
    end

    methods
        function self = Lepage(source, kind)
            if nargin < 2
                kind = 'load';
            end
            self.solver = lepage_mex(kind, char(source));
        end

        function delete(self)
            if self.solver >= 0
                lepage_mex('free', self.solver);
                self.solver = -1;
            end
        end

        function set.tolerance(self, tolerance)
            lepage_mex('tolerance', self.solver, tolerance); %#ok<MCSUP>
            self.tolerance = tolerance;
        end

        function values = get.parameters(self)
            [names, numbers] = lepage_mex('parameters', self.solver);
            values = cell2struct(num2cell(numbers), names, 2);
        end

        function set(self, varargin)
            %SET Sets parameters, for all later solves: SET(ROBOT, 't1', 5, 'payload', '35 g').
            if mod(numel(varargin), 2)
                error('lepage:badInput', 'each name needs a value');
            end
            for i = 1:2:numel(varargin)
                value = varargin{i + 1};
                if ischar(value) || isa(value, 'string')
                    lepage_mex('set_text', self.solver, char(varargin{i}), char(value));
                else
                    lepage_mex('set', self.solver, char(varargin{i}), double(value));
                end
            end
        end

        function shape = solve(self, varargin)
            %SOLVE Sets any parameters, and gives the equilibrium at the end of the load path.
            %   The struct has the fields of `lepage solve --json`, with a row for each sample.
            self.set(varargin{:});
            lepage_mex('solve', self.solver, 0);
            shape = self.result();
        end

        function shape = solveWarm(self, varargin)
            %SOLVEWARM As SOLVE, but for the equilibrium that the last one turns into, on its branch.
            self.set(varargin{:});
            lepage_mex('solve', self.solver, 1);
            shape = self.result();
        end

        function rows = batch(self, given, varargin)
            %BATCH Solves for each row of a table, or of a struct of columns, whose names are those of parameters.
            %   ROWS has the columns status, position, quaternion, energy, index and message, which holds any notes
            %   or why a row failed. Such a row is NaN. BATCH(ROBOT, GIVEN, 'warm', true) follows one branch
            %   from its first row. The robot's own parameters and solution stay as they are.
            options = Lepage.options(varargin, struct('warm', false));
            if isa(given, 'table')
                given = table2struct(given, 'ToScalar', true);
            end
            if ~isstruct(given) || ~isscalar(given) || isempty(fieldnames(given))
                error('lepage:badInput', 'a batch needs a table, or a struct of columns');
            end
            [names, before] = lepage_mex('parameters', self.solver);
            sizes = structfun(@numel, given);
            count = max(sizes) * all(sizes);
            values = repmat(before(:), 1, count);
            for name = fieldnames(given)'
                column = given.(name{1});
                if ~any(strcmp(names, name{1}))
                    error('lepage:badInput', 'the problem has no parameter `%s`; it has %s', name{1}, strjoin(names, ', '));
                elseif ~isnumeric(column) || ~any(numel(column) == [1, count])
                    error('lepage:badInput', 'the column `%s` must hold %d numbers, or one', name{1}, count);
                end
                values(strcmp(names, name{1}), :) = double(column(:)');
            end
            [numbers, status, message] = lepage_mex('batch', self.solver, values, double(options.warm));
            rows = struct('status', {status}, 'position', numbers(1:3, :)', 'quaternion', numbers(4:7, :)', ...
                'energy', numbers(8, :)', 'index', numbers(9, :)', 'message', {message});
        end

        function [columns, compliance] = jacobian(self, names)
            %JACOBIAN The derivatives of the tip in the last solution: a column for each parameter, by default all.
            %   The rows are the motion of its position and then its turn, in lab axes. COMPLIANCE is the same
            %   motion per added force and moment on the tip.
            if nargin < 2
                names = fieldnames(self.parameters);
            end
            columns = lepage_mex('jacobian', self.solver, cellstr(names));
            if nargout > 1
                compliance = lepage_mex('compliance', self.solver)';
            end
        end

        function [shape, isReached, distance] = reach(self, target, names, varargin)
            %REACH Changes some parameters so that the tip is at a position, and solves there.
            %   Add 'tangent', D or 'quaternion', Q for its heading. A target that is out of reach is an error,
            %   unless ISREACHED is asked for: SHAPE is then the nearest that was found. Either way, the robot goes there.
            options = Lepage.options(varargin, struct('tangent', [0 0 0], 'quaternion', [0 0 0 0]));
            [isReached, distance] = lepage_mex('reach', self.solver, cellstr(names), double(target), ...
                double(options.tangent), double(options.quaternion));
            if ~isReached && nargout < 2
                error('lepage:outOfReach', 'the target is out of reach: the tip stays %g from it', distance);
            end
            shape = self.result();
        end

        function lines = plot(self, varargin)
            %PLOT Draws the centreline of each rod or strand of the last solution. Arguments go to PLOT3.
            shape = self.result();
            parts = {shape};
            for field = {'rods', 'strands'}
                if isfield(shape, field{1})
                    parts = shape.(field{1});
                end
            end
            if isstruct(parts)
                parts = num2cell(parts);
            end
            if ~isfield(parts{1}, 'position')
                error('lepage:badInput', 'a filament without strands has no centreline to draw');
            end
            % A row of NaN parts one line from the next.
            points = cell2mat(cellfun(@(part) [part.position; NaN(1, 3)], parts(:), 'UniformOutput', false));
            drawn = plot3(points(:, 1), points(:, 2), points(:, 3), varargin{:});
            axis equal
            xlabel('x'), ylabel('y'), zlabel('z')
            if nargout > 0
                lines = drawn;
            end
        end
    end

    methods (Access = private)
        function shape = result(self)
            shape = jsondecode(lepage_mex('json', self.solver, self.samples));
        end
    end

    methods (Static, Access = private)
        function options = options(pairs, options)
            for i = 1:2:numel(pairs)
                if i == numel(pairs) || ~isfield(options, char(pairs{i}))
                    error('lepage:badInput', 'the options are %s, each with a value', strjoin(fieldnames(options)', ', '));
                end
                options.(char(pairs{i})) = pairs{i + 1};
            end
        end
    end
end
