//! `ReadOptions::recover`.

use crate::support::{codes, fixture, messages, read, readable, spf, write, xml, zipped};
use ifc_serde::{Format, Model, ReadOptions, WriteOptions};

const FORMATS: [Format; 4] = [Format::Spf, Format::Xml, Format::Json, Format::JsonLines];

fn recover(bytes: impl AsRef<[u8]>) -> Model {
    let bytes = bytes.as_ref();
    ReadOptions::new()
        .recover(true)
        .read(bytes)
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(bytes)))
}

/// A model without the links that ifcXML gives through other instances.
fn sample() -> Model {
    let records = (1..=12).map(|id| match id % 4 {
        0 => format!("#{id}=IFCMATERIAL('it''s; #1= <{id}>',$,'b');\n"),
        1 => format!("#{id}=IFCCARTESIANPOINT((1.5,{id}.));\n"),
        2 => format!("#{id}=IFCPOLYLINE((#1,#5));\n"),
        _ => format!("#{id}=IFCPROPERTYSINGLEVALUE('p',$,IFCLABEL('v {id}'),$);\n"),
    });
    read(&spf(&records.collect::<String>()))
}

fn survivors(original: &Model, recovered: &Model) -> Vec<u64> {
    let is_whole = |own: &ifc_serde::Instance<'_>| {
        recovered.get(own.id()).is_some_and(|other| other.to_string() == own.to_string())
    };
    original.instances().filter(is_whole).map(|own| own.id()).collect()
}

#[test]
fn a_warning_gives_the_position_the_id_and_the_start() {
    let model = recover(spf("#1=IFCMATERIAL('joiner's oak',$,$);\n#2=IFCMATERIALLIST((#1));"));
    assert_eq!(readable(&model), "#2=IFCMATERIALLIST((#1));");
    assert_eq!(
        messages(&model),
        [
            "2:1: #1: skipped `#1=IFCMATERIAL('joiner's oak',$,$);`: expected `,` or `)`, found `s`",
            "3:1: #2 IfcMaterialList.Materials: there is no instance #1",
            "instances kept: 1; lost: 1"
        ]
    );
}

#[test]
fn damage_in_one_record_loses_no_other_but_a_neighbour() {
    let (model, mut rng) = (sample(), fastrand::Rng::with_seed(7));
    let pieces = [
        "", "'", "\"", "(", ")", "<", ">", "/", "{", "}", "[", "]", ",", ";", "/*", "<!--", "&", "\\", "\n", "=", "#",
        "x",
    ];
    for format in FORMATS {
        let text = write(&model, format);
        let first = text.lines().position(|line| line.contains("1.5")).unwrap();
        for _ in 0..600 {
            let (mut lines, index): (Vec<String>, _) = (text.lines().map(String::from).collect(), rng.usize(..12));
            let line = &mut lines[first + index];
            let start = rng.usize(..line.len());
            line.replace_range(start..line.len().min(start + rng.usize(..6)), pieces[rng.usize(..pieces.len())]);
            let damaged = lines.join("\n") + "\n";
            let (recovered, id) = (recover(&damaged), index as u64 + 1);
            let lost: Vec<u64> =
                (1..=12).filter(|own| !survivors(&model, &recovered).contains(own) && *own != id).collect();
            // A changed id can also displace the instance that has it.
            let is_displaced = codes(&recovered).contains(&"duplicate-id");
            assert!(
                lost.len() <= 1 && (is_displaced || lost.iter().all(|own| own.abs_diff(id) == 1)),
                "{lost:?}\n{damaged}"
            );
            let chunked = ReadOptions::new().recover(true).chunk_size(7).read(damaged.as_bytes()).unwrap();
            assert_eq!(
                (readable(&chunked), messages(&chunked)),
                (readable(&recovered), messages(&recovered)),
                "{damaged}"
            );
        }
    }
}

#[test]
fn a_file_that_is_cut_off_keeps_its_whole_instances_and_no_others() {
    let model = sample();
    for format in FORMATS {
        let text = write(&model, format);
        let first = text.lines().position(|line| line.contains("1.5")).unwrap();
        let start: usize = text.lines().take(first).map(|line| line.len() + 1).sum();
        for end in start..text.trim_end().len() {
            let (recovered, whole) = (recover(&text[..end]), text[start..end].matches('\n').count().min(12));
            assert!((whole..=whole + 1).contains(&recovered.len()), "{}", &text[..end]);
            assert_eq!(survivors(&model, &recovered).len(), recovered.len(), "{}", &text[..end]);
            assert!(format == Format::JsonLines || codes(&recovered).contains(&"recovered"), "{}", &text[..end]);
        }
    }
}

#[test]
fn only_the_innermost_instance_is_lost() {
    let points = "<IfcCartesianPoint id='i2' Coordinates='1 2/><IfcCartesianPoint id='i3' Coordinates='3 4'/>";
    let model = recover(xml(&format!("<IfcPolyline id='i1'><Points>{points}</Points></IfcPolyline>")));
    assert_eq!(readable(&model), "#1=IFCPOLYLINE((#2,#3));#3=IFCCARTESIANPOINT((3.,4.));");
    let cut = r#"{"schema":"IFC4","data":[{"stepId":1,"type":"IfcPolyline","points":[{"stepId":2,"type":"IfcCartesianPoint"},{"stepId":3,"ty"#;
    let model = recover(cut);
    assert_eq!(
        (readable(&model), messages(&model).pop().unwrap()),
        ("#2=IFCCARTESIANPOINT($);".into(), "instances kept: 1; lost: 2".into())
    );
    let nested = fixture("nested.ifcxml");
    assert!(recover(&nested[..nested.len() * 4 / 5]).len() > 2);
}

#[test]
fn a_damaged_header_loses_no_instance() {
    let model = sample();
    for (format, from, to) in [
        (Format::Spf, "FILE_NAME(''", "FILE_NAME('it's'"),
        (Format::Xml, "</header>", "<name>&</name></header>"),
        (Format::Xml, "</header>", ""),
        (Format::Json, "{},", "{,"),
        (Format::JsonLines, "{}}", "{"),
    ] {
        let recovered = recover(write(&model, format).replacen(from, to, 1));
        assert_eq!(
            (readable(&recovered), codes(&recovered)),
            (readable(&model), vec!["recovered", "skipped"]),
            "{format} {to}"
        );
    }
}

#[test]
fn a_zip_that_is_cut_off_gives_what_precedes() {
    let records: String = (1..=20_000).map(|id| format!("#{id}=IFCCARTESIANPOINT(({id}.5,0.));\n")).collect();
    let (text, mut streamed) = (spf(&records), Vec::new());
    WriteOptions::new(Format::Spf).zip(true).write(&mut streamed, &read(&text)).unwrap();
    for bytes in [streamed, zipped(&[("a.txt", b"hello"), ("b/a.ifc", text.as_bytes())])] {
        let cut = &bytes[..bytes.len() / 2];
        assert!(ifc_serde::from_slice(cut).unwrap_err().message().ends_with("`--recover` skips what is damaged"));
        let model = recover(cut);
        assert!((8_000..12_000).contains(&model.len()) && survivors(&read(&text), &model).len() == model.len());
    }
}

#[test]
fn damage_in_every_record_takes_linear_time() {
    let many = |line: &dyn Fn(u64) -> String| (1..=20_000).map(line).collect::<String>();
    for text in [
        spf(&many(&|id| format!("#{id}=IFCMATERIAL(/*);\n"))),
        xml(&many(&|id| format!("<IfcMaterial id='i{id}'><!-- </IfcMaterial>\n").replace("<!-- ", "<!-- <"))),
        format!(
            "{{\"schema\":\"IFC4\",\"data\":[\n{}]}}",
            many(&|id| format!("{{\"stepId\":{id},\"type\":\"IfcMaterial\",\"name\":\"a}},\n"))
        ),
    ] {
        assert_eq!(messages(&recover(text)).pop().unwrap(), "instances kept: 0; lost: 20000");
    }
}

#[test]
fn a_stray_bracket_does_not_end_the_instances_of_json() {
    let whole = read(&fixture("wall.ifc"));
    let text = write(&whole, Format::Json).replacen("},\n{", "}]},\n{", 1);
    for size in [7, 1 << 20] {
        let model = ReadOptions::new().recover(true).chunk_size(size).read(text.as_bytes()).unwrap();
        assert_eq!((ifc_serde::diff(&whole, &model), codes(&model)), (vec![], vec!["recovered", "skipped"]));
    }
}
