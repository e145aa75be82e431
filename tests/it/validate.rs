//! Each kind of finding.

use crate::support::{fixture, read, spf_in};

/// The findings, each as `#id.Attribute rule`.
fn findings(schema: &str, data: &str) -> Vec<String> {
    let show = |own: &ifc_serde::Finding| {
        format!("#{}.{} {}", own.location.instance.unwrap_or(0), own.location.attribute.unwrap_or(""), own.rule)
    };
    ifc_serde::validate(&read(&spf_in(schema, data))).findings.iter().map(show).collect()
}

#[test]
fn sound_models_have_no_findings() {
    assert_eq!(ifc_serde::validate(&ifc_serde::from_path("examples/house.ifc").unwrap()).findings, []);
    let lone_site = ifc_serde::validate(&read(&fixture("site-ifc2x3.ifc")));
    assert_eq!(lone_site.counts.into_keys().collect::<Vec<_>>(), ["IfcSpatialStructureElement.WR41"]);
    let report = ifc_serde::validate(&read(&fixture("wall.ifc")));
    assert!(report.not_evaluated.is_empty());
}

#[test]
fn structure() {
    let long = format!("#1=IFCMATERIAL('{}',$,$);", "ä".repeat(256));
    let group = |id, global_id| format!("#{id}=IFCGROUP('{global_id:0>22}',$,$,$,$);");
    let nests = |id| format!("#{id}=IFCRELNESTS('{id:0>22}',$,$,$,#1,(#2));");
    for (data, expected) in [
        ("#1=IFCNEW();", "#1. unknown-entity"),
        ("#1=IFCCURVE();", "#1. abstract-entity"),
        ("#1=IFCMATERIAL('a');", "#1. argument-count"),
        ("#1=IFCMATERIAL($,$,$);", "#1.Name missing-value"),
        ("#1=IFCMATERIAL(1,$,$);", "#1.Name wrong-type"),
        ("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCFONTSTYLE('normal'),$);", "#1.NominalValue select-member"),
        ("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCBOOLEAN(.U.),$);", "#1.NominalValue wrong-type"),
        ("#1=IFCVERTEXPOINT(#1);", "#1.VertexGeometry reference-type"),
        ("#1=IFCVERTEXPOINT(#2);", "#1.VertexGeometry dangling-reference"),
        ("#1=IFCACTORROLE(.KING.,$,$);", "#1.Role unknown-item"),
        ("#1=IFCCARTESIANPOINT((1.,2.,3.,4.));", "#1.Coordinates aggregate-size"),
        ("#1=IFCMONETARYUNIT('EUR');#2=IFCUNITASSIGNMENT((#1,#1));", "#2.Units duplicate-member"),
        (&long, "#1.Name string-width"),
        (&group(1, "!"), "#1.GlobalId global-id-form"),
        (&(group(1, "a") + &group(2, "a")), "#2.GlobalId global-id-unique"),
        (&(group(1, "a") + &group(2, "b") + &nests(3) + &nests(4)), "#2.Nests inverse-size"),
        ("#1=IFCOPENINGELEMENT('0000000000000000000001',$,$,$,$,$,$,$,$);", "#1.VoidsElements inverse-size"),
        (
            "#1=IFCORGANIZATION($,'a',$,$,$);#2=IFCAPPLICATION(#1,'1','a','a');#3=IFCAPPLICATION(#1,'2','a','a');",
            "#3.ApplicationIdentifier IfcApplication.UR1",
        ),
        ("#1=IFCCIRCLEPROFILEDEF(.AREA.,$,$,0.);", "#1.Radius IfcPositiveLengthMeasure.WR1"),
        (
            "#1=IFCMATERIALLAYER($,-1.,$,$,$,$,$);#2=IFCMATERIALLAYERSET((#1),$,$);",
            "#1.LayerThickness IfcNonNegativeLengthMeasure.NotNegative",
        ),
        ("#1=IFCCOLOURRGB($,0.,1.,1.5);", "#1.Blue IfcNormalisedRatioMeasure.WR1"),
        (
            "#1=IFCSITE('0000000000000000000001',$,$,$,$,$,$,$,$,(1,-2,3),$,$,$,$);",
            "#1.RefLatitude IfcCompoundPlaneAngleMeasure.ConsistentSign",
        ),
        ("#1=IFCMATERIAL('a',$,$);#1=IFCMATERIAL('a',$,$);", "#1. duplicate-id"),
    ] {
        let found: Vec<_> = findings("IFC4", data).into_iter().filter(|own| !own.ends_with(".WR41")).collect();
        assert_eq!(found, [expected], "{data}");
    }
}

/// The profile rules that the last instance breaks. `@` stands for the arguments that all parameterized profiles have.
fn broken(schema: &str, record: &str) -> Vec<String> {
    let parts = "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCAXIS2PLACEMENT2D(#1,$);#3=IFCCARTESIANPOINT((0.,0.,0.));#4=IFCPOLYLINE((#1,#1));\
                 #5=IFCPOLYLINE((#3,#3));#6=IFCLINE(#1,$);#7=IFCOFFSETCURVE2D(#4,1.,.F.);#8=IFCTRIMMEDCURVE(#5,$,$,$,$);\
                 #10=IFCCIRCLEPROFILEDEF(.AREA.,$,#2,1.);#11=IFCCIRCLEPROFILEDEF(.CURVE.,$,#2,1.);#12=IFCCOMPOSITEPROFILEDEF(.AREA.,$,$,$);";
    let all = findings(schema, &format!("{parts}#99=IFC{};", record.replace('@', "PROFILEDEF(.AREA.,$,#2,")));
    let rules = all
        .iter()
        .filter(|own| own.starts_with("#99") && own.contains("ProfileDef"))
        .map(|own| own.rsplit('.').next().unwrap());
    rules.map(String::from).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

#[test]
fn profile_rules() {
    // The rules of IFC4 and IFC4X3, then those of IFC2X3.
    for (record, new, old) in [
        ("TSHAPE@10.,8.,7.9,9.9)", "", ""),
        ("TSHAPE@10.,8.,8.,10.)", "ValidFlangeThickness ValidWebThickness", "WR1 WR2"),
        ("TSHAPE@$,$,8.,10.)", "", ""),
        ("USHAPE@10.,8.,7.9,4.9)", "", ""),
        ("USHAPE@10.,8.,8.,5.)", "ValidFlangeThickness ValidWebThickness", "WR21 WR22"),
        ("ZSHAPE@10.,8.,1.,5.)", "ValidFlangeThickness", "WR21"),
        ("ISHAPE@10.,20.,2.,2.,4.)", "", ""),
        ("ISHAPE@10.,20.,2.,2.,4.1)", "ValidFilletRadius", "WR3"),
        ("ISHAPE@10.,20.,10.,10.,$)", "ValidFlangeThickness ValidWebThickness", "WR1 WR2"),
        ("LSHAPE@10.,$,9.)", "", ""),
        ("LSHAPE@$,5.,9.)", "ValidThickness", "WR22"),
        ("LSHAPE@9.,$,9.)", "ValidThickness", "WR21"),
        ("CSHAPE@10.,8.,1.,5.,3.5)", "ValidGirth ValidInternalFilletRadius", "WR1"),
        ("CSHAPE@10.,8.,4.,1.,4.5)", "ValidInternalFilletRadius ValidWallThickness", "WR2 WR3"),
        ("CIRCLEHOLLOW@5.,5.)", "WR1", "WR1"),
        ("RECTANGLEHOLLOW@10.,8.,1.,3.,4.)", "", ""),
        ("RECTANGLEHOLLOW@10.,8.,4.,1.,4.5)", "ValidInnerRadius ValidOuterRadius ValidWallThickness", "WR31 WR32 WR33"),
        ("ROUNDEDRECTANGLE@10.,8.,4.5)", "ValidRadius", "WR31"),
        ("COMPOSITEPROFILEDEF(.AREA.,$,(#10,#11),$)", "InvariantProfileType", "WR1"),
        ("COMPOSITEPROFILEDEF(.AREA.,$,(#10,#12),$)", "NoRecursion", "WR2"),
        ("DERIVEDPROFILEDEF(.AREA.,$,#11,$,$)", "InvariantProfileType", "WR1"),
        ("ARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#4)", "", ""),
        ("ARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#8)", "WR1", "WR1"),
        ("ARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#6)", "WR2", "WR2"),
        ("ARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#7)", "WR3", "WR3"),
        ("ARBITRARYPROFILEDEFWITHVOIDS(.CURVE.,$,#4,(#5,#6))", "WR1 WR2 WR3", "WR1 WR2 WR3"),
        ("ARBITRARYOPENPROFILEDEF(.AREA.,$,#5)", "WR11 WR12", "WR11 WR12"),
        ("CENTERLINEPROFILEDEF(.AREA.,$,#4,1.)", "", ""),
    ] {
        assert_eq!(
            ["IFC4", "IFC4X3_ADD2", "IFC2X3"].map(|schema| broken(schema, record).join(" ")),
            [new, new, old],
            "{record}"
        );
    }
    let asymmetric = "ValidBottomFilletRadius ValidFlangeThickness ValidTopFilletRadius ValidWebThickness";
    assert_eq!(broken("IFC4", "ASYMMETRICISHAPE@10.,20.,6.,10.,3.,6.,10.,1.)").join(" "), asymmetric);
    assert_eq!(broken("IFC4", "ASYMMETRICISHAPE@10.,20.,2.,30.,4.,6.,$,2.)").join(" "), "");
    let open = "CorrectProfileType CorrespondingSlopeWidths CorrespondingTags";
    assert_eq!(broken("IFC4X3_ADD2", "OPENCROSSPROFILEDEF(.AREA.,$,.T.,(1.),(1.,2.),('a','b'),$)").join(" "), open);
    assert_eq!(
        findings("IFC4", "#1=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);#2=IFCCOMPOSITEPROFILEDEF(.AREA.,$,(#1),$);"),
        ["#2.Profiles aggregate-size"]
    );
}

#[test]
fn profile_property_sets() {
    let data = "#1=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);#2=IFCPROFILEPROPERTIES('Pset_ProfileMechanical',$,(#3,#4,#5),#1);\
                #3=IFCPROPERTYSINGLEVALUE('CrossSectionArea',$,IFCAREAMEASURE(3.),$);\
                #4=IFCPROPERTYSINGLEVALUE('Perimeter',$,IFCREAL(6.),$);#5=IFCPROPERTYSINGLEVALUE('Perimetre',$,$,$);";
    assert_eq!(
        findings("IFC4", data),
        ["#4.NominalValue Pset_ProfileMechanical.PropertyType", "#5.Name Pset_ProfileMechanical.PropertyName"]
    );
}

#[test]
fn one_bad_value_gives_one_finding() {
    for (from, to, expected) in [
        ("$,$,900.,50.)", "$,$,-900.,50.)", "#52.XDim IfcPositiveLengthMeasure.WR1"),
        ("((0.,0.,1.))", "((0.,0.,0.))", "#10.DirectionRatios IfcDirection.MagnitudeGreaterZero"),
        ("((0.,0.,0.))", "((0.))", "#6.Coordinates IfcCartesianPoint.CP2Dor3D"),
        ("((0.,0.,0.))", "((0.,0.))", "#7.Location IfcAxis2Placement3D.LocationIs3D"),
        ("'SweptSolid',(#53)", "'SweptSolid',(#3)", "#54.Items reference-type"),
        (".LENGTHUNIT.,.MILLI.,.METRE.", ".LENGTHUNIT.,.MILLI.,.METER.", "#3.Name unknown-item"),
        ("(#65,#66)", "(#65,#65)", "#67.HasProperties duplicate-member"),
        ("2100.,900.,", "2100,900.,", "#50.OverallHeight integer-for-real"),
        ("#73=", "#0=IFCMATERIAL('a',$,$);#73=", "#0. instance-name"),
        ("#73=", "#80=IFCPROJECT('0House0000000000000080',$,'a',$,$,$,$,$,$);#73=", "#80. IfcSingleProjectInstance"),
        (
            "#73=",
            "#80=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,0.00001,#32,$);#73=",
            "#80. IfcRepresentationContextSameWCS",
        ),
        ("'2;1');", "'2;1',$);", "#0. header"),
        ("(''),(''),'',", "'',(''),'',", "#0. header"),
        ("FILE_DESCRIPTION", "FILE_SCHEMA(('IFC4'));FILE_DESCRIPTION", "#0. header"),
        ("'Reference'", "'Referense'", "#66.Name Pset_WallCommon.PropertyName"),
        ("IFCLABEL('REI 90')", "IFCTEXT('REI 90')", "#65.NominalValue Pset_WallCommon.PropertyType"),
        ("IFCQUANTITYLENGTH", "IFCQUANTITYAREA", "#70. Qto_WallBaseQuantities.PropertyType"),
        (
            "SINGLEVALUE('Reference',$,IFCIDENTIFIER('W2')",
            "ENUMERATEDVALUE('Status',$,(IFCLABEL('OLD'))",
            "#66.EnumerationValues Pset_WallCommon.PropertyValue",
        ),
        ("(#30),#67", "(#50),#67", "#50. Pset_WallCommon.Applicability"),
        ("'Qto_WallBaseQuantities'", "'Qto_Own'", "#71.Name reserved-set-name"),
    ] {
        let report =
            ifc_serde::validate(&read(&std::fs::read_to_string("examples/house.ifc").unwrap().replacen(from, to, 1)));
        let show = |own: &ifc_serde::Finding| {
            format!("#{}.{} {}", own.location.instance.unwrap_or(0), own.location.attribute.unwrap_or(""), own.rule)
        };
        assert_eq!(report.findings.iter().map(show).collect::<Vec<_>>(), [expected], "{to}");
    }
}

#[test]
fn a_finding_names_its_instance_and_can_be_skipped() {
    let model =
        read(&std::fs::read_to_string("examples/house.ifc").unwrap().replace("#21,#25,$,$", "#21,#25,$,.USERDEFINED."));
    let report = ifc_serde::validate(&model);
    assert_eq!(
        report.findings[0].message,
        "this must be given, since PredefinedType is USERDEFINED (in 0House0000000000000020 `South wall`)"
    );
    assert_eq!(report.findings.len(), 1);
    for pattern in ["IfcWall.*", "*predefined*type"] {
        assert_eq!(ifc_serde::ValidateOptions::new().skip(pattern).unwrap().validate(&model).findings, []);
    }
    assert!(ifc_serde::ValidateOptions::new().skip("IfcDor.*").is_err());
}

#[test]
fn no_values_make_it_panic_or_hang() {
    for (&release, seed) in ifc_serde::Release::ALL.iter().flat_map(|release| (0..4).map(move |seed| (release, seed))) {
        let report = ifc_serde::validate(&read(&crate::generator::model(release, seed, seed as usize * 3)));
        assert!(report.counts.len() > 50);
    }
}
