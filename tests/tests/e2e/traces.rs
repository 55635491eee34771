//! `domain`, `check`, `simplify` and `profile`, on one trace and on many.

use serde_json::{Value, json};

use crate::support::Sandbox;

fn lab() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.csv", "Time,A\n0,2\n1,10\n2,4\n3,7\n4,3\n")
        .write("b.csv", "Time,A\n0,1\n1,0.7\n2,6\n")
        .write(
            "cells.csv",
            "t,early,gap,late,=1+1\n0,1,1,,0\n1,3,,,0\n2,1,2,1,0\n3,4,1,5,0\n4,1,2,1,0\n5,,1,2,0\n",
        );
    sandbox
}

/// Each command line with all that it printed, and its status unless that is 0.
fn session(sandbox: &Sandbox, commands: &[&[&str]]) -> String {
    let shown = |arguments: &&[&str]| {
        let run = sandbox.run(arguments);
        let status =
            run.status.filter(|&status| status != 0).map(|status| format!("[status {status}]\n"));
        format!(
            "$ {}\n{}{}{}",
            arguments.join(" "),
            run.stdout,
            run.stderr,
            status.unwrap_or_default()
        )
    };
    commands.iter().map(shown).collect::<Vec<_>>().join("\n")
}

#[test]
fn json_has_the_documented_fields() {
    let arguments = ["domain", "F([A] >= x) & F([A] =< y)", "a.csv", "--objective", "x=7,y=0"];
    let wanted = json!({
        "source": "a.csv",
        "variables": ["x", "y"],
        "pieces": [[
            { "terms": { "x": 1 }, "op": "<=", "value": 10 },
            { "terms": { "y": 1 }, "op": ">=", "value": 2 },
        ]],
        "violation": 2.0,
        "satisfaction": 1.0 / 3.0,
        "robustness": 0.0,
        "nearest": { "x": 7.0, "y": 2.0 },
    });
    assert_eq!(lab().json(&arguments), wanted);
    let empty = lab().json(&["domain", "period([A],[p])", "a.csv", "--objective", "p=1"]);
    assert_eq!([&empty["pieces"], &empty["violation"]], [&json!([]), &Value::Null]);
    let exact = lab().json(&["domain", "min([A],[v])", "b.csv", "--exact"]);
    assert_eq!(exact["pieces"][0][0]["value"], "7/10");
}

#[test]
fn stats_say_which_simplification_and_why() {
    let stats = |more: &[&str]| {
        let mut stats = lab().json(&[&["domain"], more, &["example:toy.csv", "--stats"]].concat())
            ["stats"]
            .take();
        assert!(stats["seconds"].take().as_f64().unwrap() > 0.0);
        format!("{} {} {}", stats["kept"], stats["simplification"], stats["reason"])
    };
    assert_eq!(
        stats(&["period([X],[p])", "--solver", "generic"]),
        r#"35 "extrema" "proved to keep the domain""#
    );
    assert_eq!(stats(&["period([X],[p])"]), r#"672 "none" "simplifying would save no time""#);
    assert_eq!(
        stats(&["F([X] > v & [Yc] > v)"]),
        r#"672 "none" "`F([X] > v & [Yc] > v)` may need every point""#
    );
}

#[test]
fn one_trace() {
    let shown = session(
        &lab(),
        &[
            &["domain", "F([A] > v) & G([A] >= 2 - v/4)", "a.csv"],
            &["domain", "peak([A],[t,v])", "a.csv", "--objective", "v=8"],
            &["domain", "F([A] > 12)", "a.csv", "--abstract"],
            &["domain", "-1 < v & 3*v < [A]", "a.csv", "--exact"],
            &["domain", "period([A],[p])", "a.csv"],
            &["domain", "F([A] > v) & F([A] > 11)", "a.csv"],
            &["domain", "F(Time = 1.5 & [A] = v)", "a.csv"],
            &["domain", "F(Time = 1.5 & [A] = v)", "a.csv", "--interpolate"],
            &["domain", "F([A] = v & v > 6)", "a.csv", "--simplify", "extrema"],
            &["check", "F([A] > 5)", "a.csv"],
            &["check", "G([A] > 1.5)", "a.csv", "b.csv"],
            &["simplify", "a.csv", "--simplify", "mainpeaks:1.5", "--stats"],
            &["profile", "a.csv"],
        ],
    );
    insta::assert_snapshot!(shown);
}

#[test]
fn many_traces_lose_nothing_to_a_bad_one() {
    let shown = session(
        &lab(),
        &[
            &["domain", "peak([_],[t,v])", "cells.csv", "--each"],
            &[
                "domain",
                "F([_] >= v)",
                "cells.csv",
                "--each",
                "--csv",
                "--interpolate",
                "--objective",
                "v=4",
            ],
            &["domain", "max([A],[v])", "a.csv", "missing.csv", "b.csv", "--json"],
            &["domain", "F([A] >= v) & G([A] >= w)", "a.csv", "b.csv", "--intersect"],
            &["profile", "cells.csv", "--csv", "--oscillations", "1"],
        ],
    );
    insta::assert_snapshot!(shown);
}

#[test]
fn faults_name_their_place() {
    let sandbox = lab();
    sandbox
        .write("broken.ltl", "% a comment\r\nF([A] >\r\n  1 + )\r\n")
        .write("deep.ltl", "(".repeat(5000));
    assert_eq!(sandbox.run(&["domain", "@deep.ltl", "a.csv"]).status, Some(3));
    let shown = session(
        &sandbox,
        &[
            &["domain", "@broken.ltl", "a.csv"],
            &["domain", "F([a] > v)", "a.csv"],
            &["domain", "F(A > v)", "a.csv"],
            &["domain", "F([_] > v)", "a.csv"],
            &["domain", "F([A] > v)", "a.csv", "--each"],
            &["domain", "F([A] > v)", "a.cvs"],
            &["domain", "F([A] > v)", "a.csv", "--objective", "w=1"],
            &["domain", "F([A] > v)", "a.csv", "--histogram", "w"],
            &["domain", "F([A] > v)", "a.csv", "--plot", "a.pdf"],
            &["domain", "F(log([A] - 3) > v)", "a.csv"],
            &["domain", "F([X] > v)", "example:toy.bc"],
            &["check", "F([A] > v)", "a.csv"],
            &["profile", "a.csv", "--select", "a", "--step", "1"],
            &["simplify", "a.csv", "--output", "./a.csv"],
        ],
    );
    insta::assert_snapshot!(shown);
    assert!(sandbox.read("a.csv").starts_with("Time,A\n0,2\n1,10\n2,4\n"));
}

#[test]
fn a_histogram_counts_every_piece() {
    let arguments =
        ["domain", "peak([_],[t,v])", "cells.csv", "--each", "--interpolate", "--histogram", "v"];
    let histogram = lab().json(&arguments);
    let counts =
        histogram["bins"].as_array().unwrap().iter().map(|bin| bin["count"].as_u64().unwrap());
    assert_eq!(
        (counts.sum::<u64>(), &histogram["median"], &histogram["empty"]),
        (5, &json!(3.0), &json!(1))
    );
}

#[test]
fn formulas_and_traces_come_from_files_in_any_encoding_or_from_a_pipe() {
    let sandbox = lab();
    let wide: Vec<u8> =
        "\u{FEFF}F([A] ≥ v − 1)\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    sandbox.write("wide.ltl", wide).write("long.ltl", vec!["F([A] >= v - 1)"; 10_000].join(" & "));
    for formula in ["@wide.ltl", "@long.ltl"] {
        let piped = std::fs::File::open(sandbox.path("a.csv")).unwrap();
        let output = sandbox.command(&["domain", formula, "-"]).stdin(piped).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), "v <= 11\n");
    }
}

#[test]
fn each_command_draws_its_picture() {
    let sandbox = lab();
    let pictures: [(&[&str], &str); 5] = [
        (&["domain", "F([A] > x & F([A] < y))", "a.csv", "--objective", "x=9,y=1"], "nearest"),
        (&["domain", "max([A],[top])", "a.csv", "b.csv"], "Count"),
        (&["simplify", "example:toy.csv", "--select", "X"], "kept"),
        (&["profile", "example:toy.csv"], "peaks"),
        (&["profile", "example:toy.csv", "--influences"], "Influence of"),
    ];
    for (arguments, label) in pictures {
        sandbox.output(&[arguments, &["--plot", "picture.svg"]].concat());
        assert!(sandbox.read("picture.svg").contains(label), "{arguments:?}");
    }
}

#[cfg(unix)]
#[test]
fn no_output_replaces_an_input_under_any_name() {
    let sandbox = lab();
    sandbox.write("query.svg", "F([A] > v)");
    std::os::unix::fs::symlink("a.csv", sandbox.path("link.png")).unwrap();
    let before = [sandbox.read("a.csv"), sandbox.read("query.svg")];
    let commands: [&[&str]; 6] = [
        &["simplify", "a.csv", "-o", "link.png"],
        &["simplify", "link.png", "-o", "a.csv"],
        &["simplify", "a.csv", "--formula", "@query.svg", "-o", "./query.svg"],
        &["simplify", "a.csv", "--formula", "@query.svg", "--plot", "query.svg"],
        &["domain", "@query.svg", "a.csv", "--plot", "query.svg"],
        &["profile", "b.csv", "a.csv", "--plot", "link.png"],
    ];
    for arguments in commands {
        let run = sandbox.run(arguments);
        assert_eq!((run.status, run.stdout.as_str()), (Some(2), ""), "{arguments:?}");
        assert!(run.stderr.contains("is an input"), "{run:?}");
    }
    assert_eq!([sandbox.read("a.csv"), sandbox.read("query.svg")], before);
}

#[cfg(target_os = "linux")]
#[test]
fn every_output_reports_a_full_disk() {
    let sandbox = lab();
    std::os::unix::fs::symlink("/dev/full", sandbox.path("full.png")).unwrap();
    for option in ["--output", "--plot"] {
        assert_eq!(sandbox.run(&["simplify", "a.csv", option, "full.png"]).status, Some(3));
    }
    for command in [&["domain", "true"][..], &["check", "true"], &["simplify"], &["profile"]] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let output = sandbox.command(command).arg("a.csv").stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(3), "{command:?}");
    }
}

#[test]
fn names_stay_text_in_tables_and_pictures() {
    let sandbox = lab();
    sandbox.write("=x.csv", "t,=1+1,<b>&\n0,1,2\n1,3,1\n2,1,2\n");
    let commands: [&[&str]; 4] = [
        &["domain", "max([_],[v])", "--each", "--csv"],
        &["check", "F([_] > 0)", "--each", "--csv"],
        &["profile", "--influences", "--csv"],
        &["simplify", "--plot", "names.svg"],
    ];
    for command in commands {
        let csv = sandbox.output(&[command, &["=x.csv"]].concat());
        assert!(
            csv.contains("'=1+1") && !csv.split([',', '\n']).any(|cell| cell.starts_with('=')),
            "{csv}"
        );
    }
    assert!(sandbox.read("names.svg").contains(">&lt;b&gt;&amp;<"));
}

#[test]
fn a_profile_has_limits() {
    let sandbox = lab();
    sandbox.write("wide.csv", format!("t{}\n0{}\n", ",a".repeat(2001), ",1".repeat(2001)));
    for arguments in [["wide.csv", "--influences"], ["a.csv", "--oscillations=101"]] {
        let run = sandbox.run(&[&["profile"], &arguments[..]].concat());
        assert!(run.status == Some(3) && run.stderr.contains("at most"), "{run:?}");
    }
}

#[test]
fn long_formulas_pass_through_every_command() {
    let sandbox = lab();
    let rows: String = (0..200).map(|time| format!("{time},{}\n", time % 7)).collect();
    sandbox.write("saw.csv", format!("Time,A\n{rows}"));
    let fit: String =
        (0..200).map(|time| format!("F(Time = {time} & [A] - {} <= v & ", time % 7)).collect();
    let formulas = [
        (fit + "true" + &")".repeat(200), "v >= 0\n"),
        (vec!["[A] <= v"; 10_000].join(" | "), "v >= 0\n"),
        (format!("F({} <= v)", vec!["[A]"; 10_000].join(" + ")), "v >= 0\n"),
        ("true U ".repeat(900) + "[A] >= v", "v <= 6\n"),
        ("X ".repeat(900) + "[A] = v", "v = 3\n"),
    ];
    for (formula, domain) in formulas {
        sandbox.write("open.ltl", &formula).write("closed.ltl", formula.replace('v', "3"));
        assert_eq!(sandbox.output(&["domain", "@open.ltl", "saw.csv"]), domain);
        assert!(sandbox.output(&["check", "@closed.ltl", "saw.csv"]).starts_with("true"));
        let kept = sandbox.output(&["simplify", "saw.csv", "--formula", "@open.ltl"]);
        assert!(kept.starts_with("Time,A\n0,0\n") && kept.ends_with("199,3\n"));
    }
}

#[test]
fn a_marker_that_one_cell_lacks_costs_that_cell_and_a_misspelt_one_all() {
    let sandbox = lab();
    sandbox.write("markers.csv", "t,a.clock,a.G1,b.clock\n0,1,2,3\n");
    let ask = |formula| sandbox.run(&["check", formula, "markers.csv", "--each"]);
    let lacking = ask("[_.clock] < [_.G1]").stdout;
    assert!(lacking.contains("true") && lacking.contains("has no `b.G1`"), "{lacking}");
    let misspelt = ask("[_.clock] < [_.g1]");
    assert!(
        misspelt.stdout.is_empty() && misspelt.stderr.contains("did you mean `a.G1`"),
        "{misspelt:?}"
    );
}

#[test]
fn a_range_of_time_that_the_trace_lacks_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "Time,A\n0,1\n0.1,2\n0.2,3\n0.3,4\n");
    let warning = |formula| sandbox.run(&["check", formula, "a.csv"]).stderr;
    for vacuous in
        ["G(Time > 0.3 -> [A] < 0)", "G(0.1 < Time < 0.2 -> [A] < 0)", "G[0.11,0.19]([A] < 0)"]
    {
        let found = warning(vacuous);
        assert!(
            found.contains("no point is in this range") && found.contains("formula:1:"),
            "{found}"
        );
        assert!(found.contains("a.csv: the trace goes from 0 to 0.3"), "{found}");
    }
    assert!(warning("G[0,0.2] F[0,0.2]([A] > 0)").contains("reaches to time 0.4"));
    for whole in ["G(Time >= 0.3 -> [A] > 0)", "G[0,0.1] F[0,0.2]([A] > 0)", "G(F[0,9]([A] > 0))"] {
        assert_eq!(warning(whole), "", "{whole}");
    }
}
