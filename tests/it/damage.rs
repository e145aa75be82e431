//! SPF that is damaged or unusual, but has one reading.

use crate::support::{case, check_readable, codes, fixture, messages, read, readable, refused, spf};
use ifc_serde::{Format, ReadOptions, WriteOptions};

const MENDED: &[&str] = &["mended"];

#[test]
fn the_cases_give_their_right_values() {
    let material = |name: &str| format!("#1=IFCMATERIAL('{name}',$,$);");
    let (oak, spelling) = (material("Oak"), &["escape-spelling"][..]);
    for (name, expected, warnings) in [
        (
            "decimal-comma.ifc",
            "#1=IFCCARTESIANPOINT((0.,5.,1.,25.));#2=IFCCARTESIANPOINT((412.,500.25,5.,300.,100.5,2.5));",
            &["decimal-comma"][..],
        ),
        ("padded-runs.ifc", &material("木材"), spelling),
        ("escape-inside-run.ifc", &material(r"Ø\X2\000A\X0\40"), spelling),
        ("mac-roman-escapes.ifc", &material(r"B\X2\008E\X0\ton arm\X2\008E\X0\"), &["encoding"]),
        ("break-in-number.ifc", "#1=IFCCARTESIANPOINT((1.2345,2.));", &[]),
        ("print-directives.ifc", &material("abc"), &[]),
        ("shifted-quote.ifc", &material("(see §), more"), &[]),
        ("non-finite.ifc", "#1=IFCCARTESIANPOINT((-1.#IND00E+000,1.#INF.));", &["number-range"]),
        ("missing-semicolon.ifc", "#1=IFCMATERIAL('a',$,$);#2=IFCMATERIAL('b',$,$);", MENDED),
        ("empty-argument.ifc", "#1=IFCMATERIAL('Oak',$,'wood');", MENDED),
        ("doubled-start.ifc", &oak, MENDED),
        ("misspelt-end.ifc", &oak, MENDED),
        ("no-start.ifc", &oak, MENDED),
        ("trailing-comma.ifc", "#1=IFCMATERIAL('Oak',$,$);#2=IFCMATERIALLIST((#1));", MENDED),
        ("bare-hash.ifc", "#1=IFCMATERIALLIST(());", MENDED),
        ("missing-bracket.ifc", "#1=IFCCARTESIANPOINT((2.,3.));#2=IFCMATERIAL('Oak',$,$);", MENDED),
        ("grouped-ids.ifc", "#1001=IFCCARTESIANPOINT((0.,1.));#1002=IFCAXIS2PLACEMENT2D(#1001,$);", MENDED),
        ("anchor.ifc", &material("a"), &["data-section"]),
        ("bytes-in-comment.ifc", &oak, &[]),
    ] {
        check_readable(case(name), expected, warnings);
    }
    refused(case("bare-apostrophe.ifc"), "8:24: #1 IfcMaterial.Name: expected `,` or `)`, found `s`; `--recover`");
    let model = ifc_serde::from_slice(&case("schema-not-list.ifc")).unwrap();
    WriteOptions::new(Format::Json).verify(true).write(Vec::new(), &model).unwrap();
}

#[test]
fn a_path_stays_as_it_is_typed() {
    let name_of = |typed: &str| {
        let model = read(&spf(&format!("#1=IFCMATERIAL('{typed}','next',$);")));
        (model.get(1).unwrap().get("Name").unwrap().as_str().unwrap().to_owned(), codes(&model))
    };
    for folder in ["S", "PA", r"X\2024", r"X\E4", "N", "F", "X2", "X0", "X4"] {
        for path in [r"C:\Jobs\_\a.ifc", r"C:\_\a.ifc", r"..\_\a.png", r"\\srv\_\a.ifc", r"C:\Jobs\_\", r"jobs\old\_\a"]
        {
            let path = path.replace('_', folder);
            assert_eq!(name_of(&path), (path, vec!["broken-escape"]));
        }
    }
    assert_eq!(name_of(r"C:\B\X2\00FC\X0\ro\a").0, r"C:\Büro\a");
    assert_eq!(name_of(r"C:\\B\X\FCro\\a.ifc"), (r"C:\Büro\a.ifc".into(), vec![]));
    assert_eq!(name_of(r"D:\X\D840"), ("D:Ø40".into(), vec!["broken-escape"]));
}

#[test]
fn a_named_encoding_governs_the_escapes_for_bytes() {
    let with = |name, encoding: &str| ReadOptions::new().encoding(encoding).strict(true).read(&case(name)[..]).unwrap();
    assert_eq!(
        readable(&with("code-page-in-escapes.ifc", "1251")),
        "#1=IFCMATERIAL('Стена',$,$);#2=IFCMATERIAL('Стена',$,$);"
    );
    assert_eq!(readable(&with("mac-roman-escapes.ifc", "macintosh")), "#1=IFCMATERIAL('Béton armé',$,$);");
}

#[test]
fn boolean_words_become_letters_in_every_format() {
    let property = |id, value| format!("#{id}=IFCPROPERTYSINGLEVALUE('p',$,{value},$);");
    let expected = property(1, "IFCBOOLEAN(.T.)") + &property(2, "IFCBOOLEAN(.F.)") + &property(3, "IFCLOGICAL(.U.)");
    check_readable(case("boolean-words.ifc"), &expected, &["boolean-spelling"]);
    // As the first release wrote them.
    let json = r#"{"schema":"IFC4","data":[{"stepId":1,"type":"IfcPropertySingleValue","name":"p","nominalValue":{"type":"IfcBoolean","value":{"enum":"TRUE"}}}]}"#;
    let xml = crate::support::xml(
        "<IfcPropertySingleValue id='i1' Name='p'><?ifc-serde value NominalValue IFCBOOLEAN(.TRUE.)?></IfcPropertySingleValue>",
    );
    for text in [json, &xml] {
        check_readable(text, &property(1, "IFCBOOLEAN(.T.)"), &["boolean-spelling"]);
    }
}

#[test]
fn a_line_may_break_anywhere() {
    let text = spf(
        r#"#12=IFCPROPERTYLISTVALUE('it''s \X2\00E4\X0\\S\a',$,(IFCREAL(-1.5E-3),IFCBINARY("0FF"),IFCBOOLEAN(.T.),IFCINTEGER(42)),#34);/* c */\N\#34=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"#,
    );
    let whole = read(&text);
    for at in 1..text.len() {
        let broken = read(&format!("{}\r\n{}", &text[..at], &text[at..]));
        assert_eq!((ifc_serde::diff(&whole, &broken), messages(&broken)), (vec![], vec![]), "at {at}");
    }
}

#[test]
fn damage_with_one_reading_is_mended() {
    let (oak, list) = ("#1=IFCMATERIAL('Oak',$,$);", "#2=IFCMATERIALLIST((#1,#1));");
    for (damaged, expected) in [
        ("#1=IFCMATERIAL(,$,$);", "#1=IFCMATERIAL($,$,$);"),
        ("#1=IFCMATERIAL('Oak',,);", oak),
        ("#1=IFCMATERIAL('Oak',$,$,);", oak),
        ("#1=IFCMATERIAL('Oak',,$,$);", oak),
        ("#1=IFCMATERIAL('Oak',,$,);", oak),
        ("#1=IFCMATERIAL('Oak',#,$);", oak),
        ("#1=IFCMATERIAL('Oak',$,$;", oak),
        ("#1=IFCMATERIAL('Oak',$,$));", oak),
        ("#1=IFCMATERIAL('Oak',$,$);;", oak),
        ("#1=IFCMATERIAL('Oak',$,$)", oak),
        ("#1 IFCMATERIAL('Oak',$,$);", oak),
        ("1=IFCMATERIAL('Oak',$,$);", oak),
        ("# 1=IFCMATERIAL('Oak',$,$);", oak),
        ("#1=IFCCARTESIANPOINTLIST2D(((1.,2.,(3.,4.)));", "#1=IFCCARTESIANPOINTLIST2D(((1.,2.),(3.,4.)));"),
        ("#1.001=IFCMATERIAL('Oak',$,$);", "#1001=IFCMATERIAL('Oak',$,$);"),
        ("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('b',$);", "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('b'),$);"),
        ("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('b',),$);", "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('b'),$);"),
        (
            "#1=IFCMATERIALLIST((#1,002));#1,002=IFCMATERIAL($,$,$);",
            "#1=IFCMATERIALLIST((#1002));#1002=IFCMATERIAL($,$,$);",
        ),
    ] {
        check_readable(spf(damaged), expected, MENDED);
    }
    for items in ["(,#1,#1)", "(#1,,#1)", "(#1,#,#1)", "(#1,#1,)"] {
        check_readable(spf(&format!("{oak}#2=IFCMATERIALLIST({items});")), &format!("{oak}{list}"), MENDED);
    }
    check_readable(
        spf("#1=IFCCARTESIANPOINT((1.,,2.));"),
        "#1=IFCCARTESIANPOINT((1.,$,2.));",
        &["mended", "wrong-type"],
    );
    check_readable(
        spf("#1=IFCMATERIALLIST((#1,002));"),
        "#1=IFCMATERIALLIST((#1,2));",
        &["reference-type", "wrong-type"],
    );
}

#[test]
fn damage_around_the_instances_is_mended() {
    let text = fixture("wall.ifc");
    for (from, to) in [
        ("ISO-10303-21;\nH", "\u{1}stray ISO-10303-21;\nH"),
        ("ISO-10303-21;\nH", "ISO-10303-21\nH"),
        ("HEADER;", "HEADER;\nHEADER;"),
        ("HEADER;", ""),
        ("ENDSEC;\nDATA;", "DATA;"),
        ("DATA;", ""),
        (";\nFILE_SCHEMA", "\nFILE_SCHEMA"),
        ("ENDSEC;\nEND-", "END-"),
        ("ENDSEC;\nEND-", "ENDSEC;\nENDSEC;\nEND-"),
        ("END-ISO-10303-21;", "END-ISO-10303-21"),
    ] {
        let model = read(&text.replacen(from, to, 1));
        assert_eq!((ifc_serde::diff(&read(&text), &model), codes(&model)), (vec![], MENDED.to_vec()), "{to}");
    }
}

#[test]
fn damage_with_several_readings_is_refused() {
    for damaged in [
        "#1=IFCCARTESIANPOINTLIST2D(((1.,2.,(3.,4.;",
        "#1=IFCNEW((1,2);",
        "#1=IFCMATERIAL('a' $,$);",
        "#1=IFCMATERIAL('a';",
    ] {
        assert_eq!(refused(spf(damaged), "`--recover` skips what is damaged").location().line, Some(2));
    }
}

#[test]
fn a_hint_says_what_an_unknown_name_is() {
    let model = ifc_serde::from_slice(&case("hints.ifc")).unwrap();
    let hints: Vec<_> = model.warnings().iter().map(|warning| warning.message.split_once("; ").unwrap().1).collect();
    assert_eq!(hints, ["IFC4X1 to IFC4X2 have it", "IFC2X3 to IFC4X2 have it", "IfcLabel is a type"]);
}

#[test]
fn only_bytes_outside_comments_count_for_the_encoding() {
    let bytes: Vec<u8> = spf("/* \u{e4} */\n#1=IFCMATERIAL('\u{e4}',$,$);").chars().map(|c| c as u8).collect();
    let model = check_readable(bytes, "#1=IFCMATERIAL('ä',$,$);", &["encoding"]);
    assert_eq!(model.warnings()[0].location.line, Some(3));
}

#[test]
fn a_path_may_spell_its_backslashes_in_hex() {
    let model = crate::support::read(&spf(r"#1=IFCMATERIAL('F:\X\5CWork\X\5Ca.ifc',$,$);"));
    assert_eq!((model.by_id(1).unwrap().name(), model.warnings()), (Some(r"F:\Work\a.ifc"), &[][..]));
}
