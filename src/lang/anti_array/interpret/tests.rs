use crate::{Jit, Language, Options, Program};

#[test]
fn a_type_error_names_the_variable_and_its_value_in_every_tier() {
    for (line, expected) in [
        ("print totl * 2", "this operator takes integers, but `totl` is the string \"{unset}\""),
        ("print 1 + ( asCode ( \"{seen}\" + i ) )", "`+` takes integers and strings, but `seen3` is the boolean true"),
        ("print 1 - ( asCode ( \"{of_}\" + word ) )", "but `of_dogs` is the string \"{unset}\""),
        ("if i + 2 }", "a condition must give a boolean, not the integer 5"),
        ("asCode i", "asCode takes a string, but `i` is the integer 3"),
        ("asCode ( i + 1 )", "asCode takes a string, not the integer 4"),
        ("asCode ( \"{print 8 / }\" + ( i - 3 ) + \"{ |}\" )", "in the generated line `print 8 / 0`"),
    ] {
        let source = format!("i = 3 | seen3 = true | word = \"{{dogs}}\"\n{line}");
        let program = Program::load(Language::from_name("anti-array").unwrap(), "test", source).unwrap();
        for jit in [Jit::Off, Jit::Eager] {
            let outcome = program.run(&Options::new().jit(jit), &b""[..], Vec::new());
            let error = outcome.error().map(ToString::to_string).unwrap_or_default();
            assert!(error.contains(expected), "{line} with {jit:?}: {error}");
        }
    }
}
