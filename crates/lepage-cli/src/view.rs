//! `lepage view`.

use crate::arguments::View;
use crate::input::{Source, assignment};
use crate::output::print;
use crate::report::{Failure, say};
use lepage::Error;
use lepage_draw::LiveView;
use lepage_input::is_standard_input;

pub fn run(options: &View, source: &mut Source) -> Result<(), Failure> {
    let file = &options.problem.file;
    if is_standard_input(file) {
        return Err(Error::bad_input("`view` watches a file, so it cannot read standard input").into());
    } else if file.is_file() {
        // The server reads it for itself. This is for errors to point into.
        options.problem.read(source).map(drop)?;
    }
    let mut view = LiveView::new(file).tolerance(options.accuracy.tolerance).port(options.port.unwrap_or(0));
    view = options.allow_host.iter().fold(view.listen(options.listen), LiveView::allow_host);
    for text in &options.problem.set {
        let (name, value) = assignment("--set", text)?;
        view = view.set(name, value);
    }
    let server = view.bind()?;
    print(&format!("{}\n", server.url()))?;
    say(format!("Open that address in a browser. It follows {} as you save it. Ctrl-C ends.", file.display()));
    Ok(server.run()?)
}
