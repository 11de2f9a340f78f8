//! From text to statements. Whether a name is known is left to the run.

mod action;
mod expect;
mod setup;
mod values;
mod words;

use crate::error::{Checked, InputError};
use crate::statement::{Case, Line, Scenario, Statement};
use words::Words;

const MAX_LINE_BYTES: usize = 4_096;
/// Twice the highest reprice limit.
const MAX_REPEATS: u32 = 20_000;

impl Scenario {
    /// Reads `text`. `file` names it in messages.
    ///
    /// # Errors
    /// On the first line that cannot be read.
    pub fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        let mut scenario = Self { file: file.into(), preamble: Vec::new(), cases: Vec::new() };
        for (number, line) in (1..).zip(text.lines()) {
            scenario.read(number, line).map_err(|why| InputError::new(file, number, &why))?;
        }
        if let (Some(first), []) = (scenario.preamble.first(), &scenario.cases[..]) {
            let (line, lines) = (first.number, std::mem::take(&mut scenario.preamble));
            scenario.cases.push(Case { title: String::new(), line, lines });
        }
        Ok(scenario)
    }

    fn read(&mut self, number: usize, line: &str) -> Checked<()> {
        if line.len() > MAX_LINE_BYTES {
            return Err(format!("the line is longer than {MAX_LINE_BYTES} bytes"));
        }
        let code = line.split_once('#').map_or(line, |(code, _)| code);
        // Lines that end in a bare CR would otherwise vanish into the first comment or title.
        if line.trim_end().contains('\r') {
            return Err("a line must end in LF or CRLF".into());
        }
        let words: Vec<_> = code.split_whitespace().collect();
        match words[..] {
            [] => {}
            [keyword, ref title @ ..] if keyword.eq_ignore_ascii_case("case") => {
                self.cases.push(Case { title: title.join(" "), line: number, lines: Vec::new() });
            }
            _ => {
                let line = Line { number, text: words.join(" "), statement: statement(code)? };
                self.cases.last_mut().map_or(&mut self.preamble, |case| &mut case.lines).push(line);
            }
        }
        Ok(())
    }
}

fn statement(code: &str) -> Checked<Statement> {
    let mut words = Words::new(code);
    let keyword = words.keyword()?;
    let statement = if keyword == "repeat" {
        return repeat(words);
    } else if let Some(setup) = setup::read(&keyword, &mut words)? {
        Statement::Setup(setup)
    } else if let Some(action) = action::read(&keyword, &mut words)? {
        Statement::Action(action)
    } else if let Some(expectation) = expect::read(&keyword, &mut words)? {
        Statement::Expect(expectation)
    } else {
        return Err(format!("unknown statement `{keyword}`"));
    };
    words.end().map(|()| statement)
}

fn repeat(mut words: Words) -> Checked<Statement> {
    let times = values::number(words.next("a count")?)?;
    if !(1..=MAX_REPEATS).contains(&times) {
        return Err(format!("the count must be from 1 to {MAX_REPEATS}"));
    }
    let action = |code| {
        let mut words = Words::new(code);
        let keyword = words.keyword()?;
        let action = action::read(&keyword, &mut words)?;
        let action = action.ok_or_else(|| format!("`{keyword}` is no action to repeat"))?;
        words.end().map(|()| action)
    };
    Ok(Statement::Repeat(times, words.rest().split(';').map(action).collect::<Checked<_>>()?))
}
