//! BIOCHAM's models, and the commands of its scripts.
#![no_main]

use tempolog::reaction::biocham::{Command, Phrase};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tempolog_fuzz::model(bytes);
    let script = Phrase::new("input", &tempolog::text::decode(bytes));
    for command in
        script.statements().map_while(Result::ok).filter_map(|phrase| Command::parse(&phrase))
    {
        for argument in command.arguments() {
            let _ =
                (argument.items(), argument.unquoted(), tempolog_fuzz::accepted(argument.number()));
        }
    }
});
