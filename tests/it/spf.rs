//! What real SPF files do.

use crate::support::{check, read, records, refused, spf, spf_in, write};
use ifc_serde::{Format, ReadOptions, Release};

#[test]
fn strings() {
    for (literal, value, warnings) in [
        (r"\X2\3010\X0\S\X2\3011\X0\", "【S】", &[][..]),
        (r"abc\S\'def", "abc§def", &[]),
        (r"\S\'", "§", &[]),
        (r"\PB\\S\9", "š", &[]),
        (r"\X\E4\X\0A", "ä\n", &[]),
        (r"\X2\D83DDE00\X0\", "😀", &[]),
        (r"\X4\0001F600\X0\", "😀", &[]),
        (r"\X2\043e\X0\", "о", &["escape-spelling"]),
        (r"\X2\\X0\", "", &["escape-spelling"]),
        (r"\X2\00\X0\", r"\X2\00\X0\", &["broken-escape"]),
        (r"\X2\D83D\X0\\X2\0041\X0\", r"\X2\D83D\X0\A", &["broken-escape"]),
        (r"\X2\0041", r"\X2\0041", &["broken-escape"]),
        (r"C:\Users\x.ifc", r"C:\Users\x.ifc", &["broken-escape"]),
        (r"C:\dir\", r"C:\dir\", &["broken-escape"]),
        (r"C:\S\", r"C:\S\", &["broken-escape"]),
        (r"a\\b''c", r"a\b'c", &[]),
        ("raw ü 墙", "raw ü 墙", &[]),
        ("one\r\ntwo\t\\X2\\00\nE4\\X0\\", "onetwo\tä", &[]),
        ("/* ; #5= */", "/* ; #5= */", &[]),
    ] {
        let model = read(&spf(&format!(r"#1=IFCMATERIAL('{literal}','\S\9',$);")));
        let material = model.get(1).unwrap();
        assert_eq!(
            [material.get("Name"), material.get("Description")].map(|own| own.unwrap().as_str()),
            [Some(value), Some("¹")]
        );
        assert_eq!(crate::support::codes(&model), warnings, "{literal}");
        crate::invariants::survives(&model);
    }
    check(spf("#1=IFCMATERIAL('ä😀ä',$,$);"), r"#1=IFCMATERIAL('\X2\00E4\X0\\X4\0001F600\X0\\X2\00E4\X0\',$,$);", &[]);
}

#[test]
fn legacy_encodings() {
    let file = |name: &[u8]| {
        let text = spf("#1=IFCMATERIAL('@',$,$);");
        let (before, after) = text.split_once('@').unwrap();
        [before.as_bytes(), name, after.as_bytes()].concat()
    };
    let model =
        check(file(b"\xe4\x80 \xc3\xa4"), r"#1=IFCMATERIAL('\X2\00E420AC\X0\ \X2\00E4\X0\',$,$);", &["encoding"]);
    assert_eq!((model.warnings()[0].location.line, model.warnings()[0].count), (Some(2), 1));
    for (encoding, bytes, name) in
        [("Shift_JIS", &b"\x95\x5c"[..], "表"), ("GBK", b"\xc7\xbd", "墙"), ("1251", b"\xc4", "Д")]
    {
        let model = ReadOptions::new().encoding(encoding).read(&file(bytes)[..]).unwrap();
        assert_eq!(model.get(1).unwrap().get("Name").unwrap().as_str(), Some(name));
    }
    assert_eq!(ReadOptions::new().encoding("Shift_JIS").read(&file(b"\xfd")[..]).unwrap_err().location().line, Some(2));
    refused([0xff, 0xfe, 0, 0, b'I', 0, 0, 0], "UTF-32");
}

#[test]
fn numbers() {
    for (given, written, warnings) in [
        ("1.E5", "100000.", &[][..]),
        ("0", "0.", &[]),
        ("-0.", "-0.", &[]),
        ("+1.50", "1.5", &[]),
        ("0.1000000000000000055511151231257827", "0.1", &[]),
        ("1.E22", "1.E22", &[]),
        ("4.9E-324", "5.E-324", &[]),
        ("9007199254740993", "9007199254740993", &[]),
        ("0000000000000000000001", "1.", &[]),
        ("+10000000000000000", "1.E16", &[]),
        ("1e-05", "0.00001", &["real-spelling"]),
        ("5E-04", "0.0005", &["real-spelling"]),
        (".5", "0.5", &["real-spelling"]),
        ("1.3E+14.", "130000000000000.", &["real-spelling"]),
        ("1.#INF", "1.#INF", &["number-range"]),
        ("-1.#IND", "-1.#IND", &["number-range"]),
        ("-nan(ind).", "-NAN(IND).", &["number-range"]),
        ("nan", "NAN", &["number-range"]),
        ("1.0E400", "1.0E400", &["number-range"]),
        ("1.0E-400", "1.0E-400", &["number-range"]),
    ] {
        check(
            spf(&format!("#1=IFCCARTESIANPOINT(({given}));")),
            &format!("#1=IFCCARTESIANPOINT(({written}));"),
            warnings,
        );
    }
}

#[test]
fn records_are_kept_as_found() {
    for (data, warnings) in [
        ("#7713823082=IFCPROPERTYSINGLEVALUE('a',$,IFCINTEGER(-2147483649),$);", &["id-range"][..]),
        ("#1=IFCPROPERTYLISTVALUE('a',$,(IFCBINARY(\"0FF00AA\"),IFCBINARY(\"1ABC\")),$);", &[]),
        ("#2=IFCPOLYLINE(());#1=IFCMATERIAL('',$,$);", &[]),
        ("#1=IFCPOLYLINE((#161));", &["dangling-reference"]),
        ("#1=IFCMATERIAL('a',$);", &["argument-count"]),
        ("#1=IFCMATERIAL('a',$,$,#1);", &["argument-count"]),
        ("#1=IFCMATERIAL('a',*,$);", &["derived-value"]),
        ("#17=IFCCARTESIANPOINT((0.));#1=IFCPOLYLINE(#17);", &["wrong-type"]),
        ("#1=IFCPOLYLINE((#1));", &["reference-type"]),
        ("#1=IFCACTORROLE(.NOT DEFINED.,$,$);", &["unknown-item"]),
        ("#1=IFCNEW(1,(2.));", &["unknown-entity"]),
        ("#1=(A(1)B());", &["complex-instance"]),
    ] {
        check(spf(data), data, warnings);
    }
}

#[test]
fn case_comments_and_space_are_spelling() {
    let text = format!("/* ' ; #5= */{}", spf("#1 = IfcSIUnit /* ); */ ( * , .lengthunit. , .milli. , .Metre. ) ;"));
    check(text.replace('\n', ""), "#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);", &[]);
    check(
        spf("#1=IFCPOLYLINE(());ENDSEC;DATA('b',('IFC4'));#2=IFCPOLYLINE(());"),
        "#1=IFCPOLYLINE(());#2=IFCPOLYLINE(());",
        &["data-section"],
    );
    check(spf("") + "more", "", &["trailing-text"]);
}

#[test]
fn the_same_id_twice() {
    let data =
        "#1=IFCCARTESIANPOINT((1.));\n#1=IFCCARTESIANPOINT((2.));\n#1=IFCCARTESIANPOINT((1.));#2=IFCPOLYLINE((#1,#3));";
    let expected = "#1=IFCCARTESIANPOINT((1.));#4=IFCCARTESIANPOINT((2.));#2=IFCPOLYLINE((#1,#3));";
    let model = check(spf(data), expected, &["dangling-reference", "duplicate-id"]);
    assert_eq!(
        model.warnings()[0].to_string(),
        "3:1: #1 IfcCartesianPoint: line 2 has this id too; references go there, and this record is kept as #4"
    );
    let model = read(&spf("#18446744073709551615=A(#1);#2=B();#2=C();"));
    assert_eq!(records(&model), "#18446744073709551615=A(#1);#2=B();#3=C();");
}

#[test]
fn headers_are_kept_as_found() {
    for name in [
        "FILE_NAME($,$,$,$,$,$,$);",
        "FILE_NAME('a','b',('c'),('d'),'e');",
        "FILE_NAME('a','b',(),(),'','','','h');",
        "",
    ] {
        let model = check(spf("").replace("FILE_NAME('','',(''),(''),'','','');", name), "", &[]);
        assert!(write(&model, Format::Spf).replace('\n', "").contains(&format!("'2;1');{name}FILE_SCHEMA")));
    }
}

#[test]
fn schema_names() {
    use Release::{Ifc2x3, Ifc4, Ifc4x3};
    let others = [
        ("IFC4X3", Ifc4x3),
        ("IFC4X3_ADD1", Ifc4x3),
        ("IFC4X3RC1", Ifc4x3),
        ("IFC", Ifc4),
        ("IFC2X_FINAL", Ifc2x3),
        ("IFC2X4_RC4", Ifc4),
    ];
    for (name, release) in others.into_iter().chain([("IFC2x3", Ifc2x3)]) {
        let model = check(spf_in(name, ""), "", if name == "IFC2x3" { &[] } else { &["schema-name"] });
        assert_eq!((model.schema_name(), model.release()), (name, release));
    }
    let model = ReadOptions::new().release(Ifc4x3).read(spf_in("IFC", "").as_bytes()).unwrap();
    assert_eq!((model.release(), model.warnings()), (Ifc4x3, &[][..]));
}

#[test]
fn other_files_are_named() {
    refused("", "the file is empty");
    refused("version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer");
    refused("%PDF-1.7", "PDF");
    refused(spf_in("AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }", ""), "a STEP file for the schema `AUTOMOTIVE_DESIGN");
    refused(r#"{"header":{"ifcxVersion":"ifcx_alpha"},"imports":[],"schemas":{},"data":[{"path":"a"}]}"#, "IFC5");
    refused("a,b,c\n", "not an IFC model");
}

#[test]
fn errors_say_where() {
    for (data, message) in [
        ("#1=IFCMATERIAL('ä' $);", "2:20: #1 IfcMaterial.Name: expected `,` or `)`, found `$`"),
        ("#18446744073709551616=A();", "2:1: expected an instance id below 2^64, found `#18446744073709551616=A`"),
        ("#1=A(\u{7f}\u{1b}[2J);", "2:6: #1: expected a value, found `\\u{7f}\\u{1b}[2J`"),
    ] {
        assert_eq!(
            ifc_serde::from_str(&spf(data)).unwrap_err().to_string(),
            format!("{message}; `--recover` skips what is damaged")
        );
    }
    let error = ReadOptions::new().strict(true).read(spf("#1=IFCPOLYLINE((#5,#6));").as_bytes()).unwrap_err();
    assert_eq!(
        error.to_string().split("; `--recover`").next().unwrap(),
        "2:1: #1 IfcPolyline.Points: there is no instance #5"
    );
}
