//! The command, as a user runs it.

use crate::support::{fixture, spf, xml, zipped};
use serde_json::{Value, json};
use std::io::Write;
use std::process::{Command, Stdio};
use std::{fs, path::PathBuf};

const PROGRAM: &str = env!("CARGO_BIN_EXE_ifc-serde");
const HOUSE: &str = include_str!("../../examples/house.ifc");

/// A folder with `wall.ifc`, `irregular.ifc` and `cut.ifc` in it.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("wall.ifc", fixture("wall.ifc"));
        folder.write("irregular.ifc", fixture("irregular.ifc"));
        folder.write("cut.ifc", &fixture("wall.ifc")[..400]);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    /// The exit code, standard output and standard error.
    fn spawn(&self, command: &mut Command, input: &[u8]) -> (i32, String, String) {
        let mut child = command
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    fn run(&self, arguments: &str) -> (i32, String, String) {
        self.spawn(Command::new(PROGRAM).args(arguments.split(' ')).env_remove("CLICOLOR_FORCE"), b"")
    }

    fn json(&self, arguments: &str) -> (i32, Value) {
        let (code, out, _) = self.run(&format!("{arguments} --json"));
        (code, serde_json::from_str(&out).unwrap())
    }

    #[track_caller]
    fn fails(&self, arguments: &str, message: &str) {
        let (code, out, errors) = self.run(arguments);
        assert!(code == 2 && out.is_empty() && errors.contains(message), "{code} {out} {errors}");
    }

    /// Runs a shell script in which `$0` is the command.
    #[cfg(target_os = "linux")]
    fn shell(&self, script: &str) -> (i32, String, String) {
        self.spawn(Command::new("bash").args(["-c", script, PROGRAM]), b"")
    }
}

#[test]
fn converts_by_extension_and_through_pipes() {
    let folder = Folder::new();
    for name in ["a.IFC", "a.IfcXML", "a.xml", "a.json", "a.jsonl", "a.ifczip"] {
        assert_eq!(
            folder.run(&format!("convert wall.ifc {name} --xsd-valid --verify --strict")),
            (0, String::new(), String::new())
        );
        assert_eq!(folder.run(&format!("convert {name} - --to spf")).1, fixture("wall.ifc"));
    }
    let piped = folder.spawn(
        Command::new(PROGRAM).args(["convert", "-", "-", "--to", "spf"]),
        &fs::read(folder.path("a.ifczip")).unwrap(),
    );
    assert_eq!(piped.1, fixture("wall.ifc"));
    assert_eq!(folder.json("convert wall.ifc a.ifcjson --verify").1["files"][0]["instances"], 21);
}

#[test]
fn a_failed_run_changes_nothing() {
    let folder = Folder::new();
    folder.write("old.json", "old");
    folder.fails("convert cut.ifc old.json", "cut.ifc:12:1");
    folder.fails("convert irregular.ifc old.json --strict", "irregular.ifc:5:1");
    folder.fails("convert wall.ifc new.xml --strict", "--xsd-valid");
    folder.fails("convert wall.ifc ./wall.ifc", "would replace the input");
    folder.fails("convert wall.ifc missing/a.ifc", "missing/a.ifc: ");
    folder.fails("convert missing.ifc a.ifc", "missing.ifc: ");
    folder.fails("convert wall.ifc a.txt", "`--to` must give the format");
    assert_eq!(
        (folder.read("old.json"), folder.read("wall.ifc"), folder.count()),
        ("old".into(), fixture("wall.ifc"), 4)
    );
}

#[test]
fn messages_help() {
    let folder = Folder::new();
    folder.write("bad.ifc", spf(&format!("#1=IFCMATERIAL('{}\u{1b}' $);", "a".repeat(10_000))));
    let (_, _, errors) = folder.run("info bad.ifc");
    let excerpt = format!(" 2 | …{}\\u{{1b}}' $);\n   | {}^\n", "a".repeat(58), " ".repeat(67));
    assert_eq!(
        errors,
        format!(
            "error: bad.ifc:2:10020: #1 IfcMaterial.Name: expected `,` or `)`, found `$`; `--recover` skips what is damaged\n{excerpt}"
        )
    );
    folder.fails("schema json IFC4X33", "did you mean IFC4X3?");
    folder.fails("schema json IFC4 --entity IfcWal", "did you mean IfcWall?");
    folder.fails("convert wall.ifc - --to jsn", "did you mean json?");
    assert!(folder.run("completions bash").1.contains("--xsd-valid"));
    assert!(
        ["convert", "validate", "diff", "info", "schema"]
            .iter()
            .all(|name| folder.run(&format!("{name} --help")).1.contains("Examples:"))
    );
}

#[test]
fn colour_respects_no_color() {
    let errors = |no_color| {
        Folder::new()
            .spawn(
                Command::new(PROGRAM).args(["info", "cut.ifc"]).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color),
                b"",
            )
            .2
    };
    assert!(errors("").contains('\u{1b}') && !errors("1").contains('\u{1b}'));
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let folder = Folder::new();
    folder.write("wall.xml", xml(""));
    let (code, report) = folder.json("convert cut.ifc wall.ifc wall.xml irregular.ifc --to json --out-dir out");
    let has_failed: Vec<bool> =
        report["files"].as_array().unwrap().iter().map(|file| file.get("error").is_some()).collect();
    assert_eq!((code, has_failed), (2, vec![true, false, true, false]));
    assert!(folder.read("out/wall.json").contains("IfcWall") && folder.path("out/irregular.json").exists());
}

#[test]
fn validate_diff_and_info() {
    let folder = Folder::new();
    folder.write("t.ifc", spf("#1=IFCTSHAPEPROFILEDEF(.AREA.,$,$,10.,8.,8.,1.,$,$,$,$,$);"));
    let runs = [
        "validate wall.ifc t.ifc",
        "validate wall.ifc",
        "diff wall.ifc wall.ifc",
        "diff t.ifc irregular.ifc -q",
        "info wall.ifc",
    ];
    let transcript = runs.map(|arguments| {
        let (code, out, errors) = folder.run(arguments);
        format!("$ ifc-serde {arguments}\n{out}{errors}exit {code}\n")
    });
    crate::support::snapshot("commands", &transcript.join("\n"));

    let (code, report) = folder.json("validate t.ifc cut.ifc");
    let finding = &report["files"][0]["findings"][0];
    assert_eq!(
        (code, &finding["rule"], &finding["line"]),
        (2, &json!("IfcTShapeProfileDef.ValidWebThickness"), &json!(2))
    );
    assert_eq!(folder.json("diff --graph wall.ifc t.ifc").1["same"], false);
    assert_eq!(folder.json("info wall.ifc").1["entities"]["IfcOpeningElement"], 2);
    assert_eq!(folder.json("info cut.ifc").1["error"]["line"], 12);
}

#[cfg(target_os = "linux")]
#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_loses_nothing() {
    let folder = Folder::new();
    folder.write("many.ifc", spf(&(1..20_000).map(|id| format!("#{id}=IFCMATERIAL('a',$,$);")).collect::<String>()));
    for command in ["convert many.ifc - --to xml", "schema xsd IFC4"] {
        assert_eq!(folder.shell(&format!("set -o pipefail; $0 {command} | head -c 1")), (0, "<".into(), String::new()));
    }
    let (code, _, errors) = folder.shell("$0 convert wall.ifc - --to json > /dev/full");
    assert!(code == 2 && errors.contains("No space left"), "{errors}");
    // A limit on the size of files fails a write halfway, as a full disk does.
    let (code, ..) = folder.shell("trap '' XFSZ; ulimit -f 64; $0 convert many.ifc wall.ifc");
    assert_eq!((code, folder.read("wall.ifc"), folder.count()), (2, fixture("wall.ifc"), 4));
}

#[cfg(target_os = "linux")]
#[test]
fn limits_refuse_within_caps_on_memory_and_time() {
    let folder = Folder::new();
    folder.write("deep", crate::limits::nested_lists(5_000_000));
    folder.write("wide", xml("<IfcPolyline><Points arraySize='4000000000'/></IfcPolyline>"));
    folder.write("bomb", zipped(&[("a.ifc", &vec![b' '; 128 << 20])]));
    for (name, option) in
        [("deep", "--max-depth"), ("wide", "--max-array-size"), ("bomb --max-zip-ratio 100", "--max-zip-ratio")]
    {
        let (code, _, errors) = folder.shell(&format!("ulimit -d 120000 -t 20; $0 --threads 2 info {name}"));
        assert!(code == 2 && errors.contains(option), "{errors}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn descriptors_are_streams_and_links_are_written_through() {
    use std::os::unix::fs::{MetadataExt, chown, symlink};

    let folder = Folder::new();
    let shell = |line: &str| folder.spawn(Command::new("sh").args(["-c", &line.replace("PROGRAM", PROGRAM)]), b"");
    for target in ["/dev/stdout >>", "/dev/fd/3 3>>"] {
        folder.write("all.jsonl", "earlier\n");
        assert_eq!(shell(&format!("PROGRAM convert wall.ifc --to jsonl {target} all.jsonl")).0, 0);
        assert!(folder.read("all.jsonl").starts_with("earlier\n{\"format\""));
    }
    symlink("real.json", folder.path("link.json")).unwrap();
    assert_eq!(folder.run("convert wall.ifc link.json --verify").0, 0);
    assert!(folder.path("link.json").is_symlink() && folder.path("real.json").is_file());
    // Only root may give a file away.
    if chown(folder.path("real.json"), Some(1234), None).is_ok() {
        folder.run("convert wall.ifc real.json");
        assert_eq!(folder.path("real.json").metadata().unwrap().uid(), 1234);
    }
    let (code, _, said) = folder.run("convert wall.ifc /dev/full --to spf --zip");
    assert!(code == 2 && said.lines().count() == 1 && !said.contains("ZipWriter"), "{said}");
}

#[test]
fn without_a_thread_pool_one_thread_does_the_work() {
    let folder = Folder::new();
    folder.write("many.ifc", spf(&(1..=40_000).map(|id| format!("#{id}=IFCMATERIAL('a',$,$);\n")).collect::<String>()));
    let mut command = Command::new(PROGRAM);
    command.args(["convert", "many.ifc", "many.json"]).env("RUST_MIN_STACK", (1u64 << 60).to_string());
    assert_eq!(folder.spawn(&mut command, b""), (0, String::new(), String::new()));
}

#[test]
fn every_command_that_reads_can_recover() {
    let folder = Folder::new();
    for command in ["convert cut.ifc cut.json", "info cut.ifc", "diff cut.ifc cut.ifc"] {
        assert_eq!(folder.run(command).0, 2);
        let (code, _, said) = folder.run(&format!("{command} --recover"));
        assert!(code == 0 && said.lines().last().unwrap().contains("cut.ifc: instances kept: "), "{said}");
    }
    folder.write("cut.ifc", &HOUSE[..2500]);
    for job in ["table cut.ifc a.csv", "extract cut.ifc a.ifc", "migrate cut.ifc b.ifc --release IFC4X3"] {
        folder.fails(job, "`--recover`");
        let (code, _, said) = folder.run(&format!("{job} --recover"));
        assert!(code == 0 && said.contains("cut.ifc: instances kept: 44; lost: 1"), "{said}");
    }
}

#[test]
fn a_selection_of_nothing_writes_nothing() {
    let folder = Folder::new();
    folder.write("house.ifc", HOUSE);
    for job in ["extract house.ifc part.ifc", "table house.ifc part.csv"] {
        folder.fails(&format!("{job} --entity IfcWal"), "did you mean IfcWall?");
        folder.fails(&format!("{job} --id #999"), "#999");
        folder.fails(&format!("{job} --within Attic"), "no container has the name or id `Attic`");
        folder.fails(&format!("{job} --entity IfcDoor --id #20"), "house.ifc");
    }
    assert_eq!(folder.count(), 4);
}

#[test]
fn extract_table_and_migrate() {
    let folder = Folder::new();
    folder.write("house.ifc", HOUSE.replace("'Brick',$,$", "'Brick',$,'Masonry'"));
    assert_eq!(folder.run("extract house.ifc wall.ifcxml --id #30").0, 0);
    let (code, rows, _) = folder.run("table wall.ifcxml - --to jsonl");
    let row: Value = serde_json::from_str(&rows).unwrap();
    assert_eq!(
        (code, &row["Container"], &row["Pset_WallCommon.FireRating"]),
        (0, &json!("Ground floor"), &json!("REI 90"))
    );

    folder.fails("migrate house.ifc old.ifc --release IFC2X3 --strict", "IfcMaterial.Category has no place");
    assert!(!folder.path("old.ifc").exists());
    assert_eq!(folder.run("migrate house.ifc old.ifc --release IFC2X3").0, 0);
    assert!(folder.read("old.ifc").contains("=IFCMATERIAL('Brick');"));
    assert_eq!(folder.run("validate old.ifc --skip Pset_* --skip reserved-set-name").0, 0);
    folder.fails("validate old.ifc --skip IfcWall.Nothing", "IfcWall.Nothing");
}
