//! Writes a seeded model with an instance of every concrete entity, from the text of the tables in `schema/`.

use fastrand::Rng;
use ifc_serde::Release;
use std::collections::BTreeMap;

const STRINGS: &[&str] = &[
    "''",
    "' '",
    "'plain'",
    "' two  words '",
    "'it''s \\\\ \"quoted\"'",
    "'?> ]]> <&amp;> -->'",
    "'; #1=X(); /*'",
    "'\\X2\\0009000A000D\\X0\\'",
    "'\\X2\\0000001BFFFF0085\\X0\\'",
    "'\\X2\\00E4588900A0\\X0\\\\X4\\0001F600\\X0\\'",
    "'UNKNOWN'",
    "'0FF'",
];
const REALS: &[&str] = &[
    "0.",
    "-0.",
    "1.",
    "0.1",
    "-2.5E-7",
    "1.E15",
    "1.E23",
    "5.E-324",
    "1.7976931348623157E308",
    "0.30000000000000004",
    "1.#INF",
];
const INTEGERS: &[&str] = &["0", "-1", "32768", "-2147483649", "9007199254740993", "-9223372036854775808"];
const BINARIES: &[&str] = &["\"0\"", "\"0FF00AA\"", "\"1ABC\"", "\"31\"", "\"0A\""];
const WRONG: &[&str] = &[
    "$",
    "*",
    "()",
    "(())",
    "($,*)",
    ".X.",
    ".T.",
    "#99999",
    "-1.#IND",
    "1.0E400",
    "IFCX(1,2)",
    "IFCLABEL($)",
    "\"F\"",
    "((1.),(2.,3.))",
];

struct Declaration {
    words: Vec<String>,
    lines: Vec<Vec<String>>,
}

impl Declaration {
    fn get(&self, key: &str) -> Option<&str> {
        self.words.iter().find_map(|word| word.strip_prefix(key)?.strip_prefix('='))
    }
}

struct Generator<'a> {
    table: &'a BTreeMap<String, Declaration>,
    /// The ids of the instances of each entity and its subtypes.
    ids: BTreeMap<&'a str, Vec<usize>>,
    rng: Rng,
    /// One value in this many is of the wrong kind, or none if it is 0.
    wrong: usize,
    /// Whether every simple value is one that the XSD allows anywhere.
    is_plain: bool,
}

/// The model as SPF. Its values are awkward but of the right kinds, unless `wrong` says otherwise.
pub fn model(release: Release, seed: u64, wrong: usize) -> String {
    generate(release, seed, wrong, false)
}

/// A model whose simple values every XSD type allows.
#[allow(dead_code, reason = "only the tests of the typed models use it")]
pub fn plain(release: Release, seed: u64) -> String {
    generate(release, seed, 0, true)
}

fn generate(release: Release, seed: u64, wrong: usize, is_plain: bool) -> String {
    let mut declarations: Vec<Declaration> = Vec::new();
    for line in std::fs::read_to_string(format!("schema/{release}.table"))
        .unwrap()
        .lines()
        .skip(1)
        .filter(|line| !line.is_empty())
    {
        let words = line.split_whitespace().map(String::from).collect();
        match declarations.last_mut().filter(|_| line.starts_with(' ')) {
            Some(parent) => parent.lines.push(words),
            None => declarations.push(Declaration { words, lines: Vec::new() }),
        }
    }
    let table: BTreeMap<_, _> = declarations.into_iter().map(|own| (own.words[1].clone(), own)).collect();
    let concrete = table.values().filter(|own| own.words[0] == "entity" && !own.words.contains(&"abstract".into()));
    let lineages: Vec<Vec<_>> = concrete
        .map(|own| std::iter::successors(Some(own), |own| table.get(own.get("supertype")?)).collect())
        .collect();
    let mut generator = Generator { table: &table, ids: BTreeMap::new(), rng: Rng::with_seed(seed), wrong, is_plain };
    for (id, lineage) in (1..).zip(&lineages) {
        lineage.iter().for_each(|entity| generator.ids.entry(&entity.words[1]).or_default().push(id));
    }
    let mut records: Vec<String> =
        (1..).zip(&lineages).map(|(id, lineage)| format!("#{id}={};", generator.record(lineage))).collect();
    generator.rng.shuffle(&mut records);
    crate::support::spf_in(release.name(), &records.join("\n"))
}

impl Generator<'_> {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.rng.usize(..choices.len())].to_owned()
    }

    fn errs(&mut self) -> bool {
        self.wrong > 0 && self.rng.usize(..self.wrong) == 0
    }

    fn record(&mut self, lineage: &[&Declaration]) -> String {
        let lines = || lineage.iter().rev().flat_map(|entity| &entity.lines);
        let argument =
            |attribute: &Vec<String>| match lines().any(|line| line[0] == "derived" && line[1] == attribute[1]) {
                true if !self.errs() => "*".to_owned(),
                _ if attribute.contains(&"optional".into()) && self.rng.usize(..4) == 0 => "$".to_owned(),
                _ => self.value(&attribute[2]),
            };
        let mut arguments: Vec<String> = lines().filter(|line| line[0] == "attribute").map(argument).collect();
        if self.errs() {
            arguments.resize(self.rng.usize(..arguments.len() + 3), "'more'".into());
        }
        format!("{}({})", lineage[0].words[1], arguments.join(","))
    }

    fn value(&mut self, ty: &str) -> String {
        if self.errs() {
            let kind = [WRONG, WRONG, STRINGS, REALS, INTEGERS, BINARIES][self.rng.usize(..6)];
            return self.pick(kind);
        }
        if let Some((size, item)) = ty.split_once("]:") {
            let (min, max) = size.split_once('[').unwrap().1.split_once("..").unwrap();
            let min: usize = min.parse().unwrap();
            let count = self.rng.usize(min..=max.parse().unwrap_or(min + 2));
            if self.is_plain && item.contains("]:") {
                // The XSD has no place for rows of different lengths.
                return format!("({})", vec![self.value(item); count].join(","));
            }
            return format!("({})", (0..count).map(|_| self.value(item)).collect::<Vec<_>>().join(","));
        }
        let table = self.table;
        match (ty, table.get(ty).map(|own| own.words[0].as_str())) {
            ("real" | "number", _) if self.is_plain => "1.".into(),
            ("integer", _) if self.is_plain => "1".into(),
            ("string", _) if self.is_plain => "'0070000000000000000000'".into(),
            ("binary", _) if self.is_plain => "\"0FF\"".into(),
            ("real", _) => self.pick(REALS),
            ("integer", _) => self.pick(INTEGERS),
            ("number", _) => self.pick(&["3", "3.", "2.5"]),
            ("string", _) => self.pick(STRINGS),
            ("binary", _) => self.pick(BINARIES),
            ("boolean", _) => self.pick(&[".T.", ".F."]),
            ("logical", _) => self.pick(&[".T.", ".F.", ".U."]),
            (_, Some("entity")) => format!("#{}", self.rng.choice(&self.ids[ty]).unwrap()),
            (_, Some("type")) => self.value(&table[ty].words[2]),
            (_, kind) => {
                let item = self.pick(&table[ty].get("of").unwrap().split(',').collect::<Vec<_>>());
                match (kind, table.get(&item).map(|own| own.words[0].as_str())) {
                    (Some("enumeration"), _) => format!(".{item}."),
                    (_, Some("entity" | "select")) => self.value(&item),
                    _ => format!("{item}({})", self.value(&item)),
                }
            }
        }
    }
}
