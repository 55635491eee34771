use super::{assert_near, refusal, sandbox, words};

/// A study of version 1 with every key. It must keep working.
const SAMPLE: &str = include_str!("study-1.toml");

const SMALL: &str = "version = 1\nmodel = \"decay.bc\"\ntime = 1\nformula = \"x = [plane]\"\n";

#[test]
fn the_sample_runs_under_every_command() {
    let sandbox = sandbox();
    sandbox.write("study.toml", SAMPLE).write("plane.txt", "x = [plane]");
    // The violation is |3u − 4| + 3 |2u − 2| + |u − 1| / 2.
    let found = sandbox.json(&["calibrate", "study.toml"]);
    assert_near(&found["parameters"]["u"], 1.0, 1e-4);
    assert_near(&found["violation"], 1.0, 1e-3);
    assert_near(&found["conditions"]["knock-out"], 1.0, 1e-3);
    assert_eq!(
        sandbox.output(&["scan", "study.toml"]),
        "u,violation,satisfaction\n1,1,0.5\n3,18,0.05263157894736842\n"
    );
    assert_near(&sandbox.json(&["robustness", "study.toml"])["mean_violation"], 5.25, 1e-12);
    let slopes = sandbox.json(&["sensitivity", "study.toml"]);
    assert_near(&slopes["parameters"]["u"]["derivative"], 9.5, 1e-9);
    assert_eq!(sandbox.json(&words("calibrate study.toml --max-evaluations 7"))["evaluations"], 7);
    assert!(
        refusal(&sandbox, "calibrate study.toml --checkpoint plane.txt").contains("is an input")
    );
}

#[test]
fn conditions_without_objectives_share_one_table() {
    let conditions =
        "[vary]\nu = [2]\n[[condition]]\nname = '=1+1'\n[[condition]]\nformula = 'y >= [u]'";
    let table = sandbox().write("a.toml", [SMALL, conditions].concat()).output(&["scan", "a.toml"]);
    assert_eq!(table, "u,condition,x,y_min,y_max\n2,'=1+1,5,,\n2,condition 2,,2,inf\n");
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = format!("{SMALL}# µM\nset = {{ v = -1 }}\n[vary]\nu = \"-1:1:2\"\n");
    let pasted = clean.replace("= \"", "=\u{A0}“").replace("\"\n", "”\n").replace('-', "−");
    let forms: [Vec<u8>; 5] = [
        format!("\u{FEFF}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").into(),
        format!("\u{FEFF}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        clean.chars().map(|character| character as u8).collect(),
        pasted.into(),
    ];
    for form in forms {
        assert_eq!(
            sandbox().write("A.TOML", form).output(&["scan", "A.TOML"]),
            "u,x\n-1,-2\n1,4\n"
        );
    }
}

#[test]
fn the_model_is_looked_for_beside_the_study() {
    let sandbox = sandbox();
    std::fs::create_dir(sandbox.path("sub")).unwrap();
    sandbox.write("sub/a.toml", SMALL).write("sub/decay.bc", super::DECAY.replace("3*u", "7*u"));
    assert_eq!(sandbox.output(&words("scan sub/a.toml --vary u=1")), "u,x\n1,6\n");
}

#[test]
fn errors_point_at_their_place() {
    let files = [
        format!("{SMALL}[[condition]]\nwieght = 2"),
        format!("{SMALL}set = {{ plan = 2 }}"),
        format!("{SMALL}[search]\nk = '1:0'"),
        format!("{SMALL}[[condition]]\nweight = 0"),
        format!("{SMALL}[[condition]]\nset = {{ u = 0 }}"),
        SMALL.replace("version = 1", "version = 2\nnew = 1"),
        SMALL.replace("version = 1", ""),
        SMALL.replace("time = 1", ""),
        SMALL.replace("[plane]", "[plane] &"),
    ];
    let message = |file| refusal(sandbox().write("a.toml", file), "scan a.toml --vary u=1");
    insta::assert_snapshot!(files.map(message).concat());
}

#[test]
fn extreme_files_are_refused() {
    let deep = format!("{SMALL}set = {}", "[".repeat(100_000));
    let many = format!("{SMALL}{}", "[[condition]]\n".repeat(1001));
    let large = format!("{SMALL}{}", "#".repeat(5 << 20));
    for (file, status) in [(deep, "[2]"), (many, "[3]"), (large, "[3]")] {
        assert!(
            refusal(sandbox().write("a.toml", file), "scan a.toml --vary u=1").starts_with(status)
        );
    }
}
