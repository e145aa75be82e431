//! Checks a model against its release. `docs/validation.md` lists the rules, and those that are not evaluated.

mod dimension;
mod graph;
mod profiles;
mod properties;

use crate::base::{ADVISED, Code, Location, Warning, parallel};
use crate::model::{Checker, Instance, Model, Problem};
use dimension::Dimensions;
use hashbrown::HashMap;
use serde::Serialize;
use std::fmt;

/// A rule that an instance breaks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The standard's name for the rule, such as `IfcTShapeProfileDef.ValidWebThickness`, or else one of ours, such as
    /// `missing-value`.
    pub rule: String,
    /// What is wrong. Control characters are escaped.
    pub message: String,
    /// The instance and attribute, and where the instance starts.
    #[serde(flatten)]
    pub location: Location,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location.prefix(f, &self.message)?;
        write!(f, " [{}]", self.rule)
    }
}

/// The result of [`validate`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Report {
    /// The broken rules, in the order of the instances.
    pub findings: Vec<Finding>,
    /// The names of the WHERE, UNIQUE and global rules that apply to this model but that are not evaluated.
    pub not_evaluated: Vec<String>,
}

/// Checks types, references, bounds, inverses, GlobalIds, and the rules of defined types and profiles.
///
/// ```
/// let report = ifc_serde::validate(&ifc_serde::from_path("examples/profile.ifc")?);
/// assert_eq!(report.findings, []);
/// # Ok::<(), ifc_serde::Error>(())
/// ```
pub fn validate(model: &Model) -> Report {
    let schema = model.schema;
    let is_profile = |kind| schema.find_entity("IfcProfileDef").is_some_and(|profile| profile.includes(kind));
    let mut findings = parallel::map_ranges(model.records.len(), |range| {
        let (mut checker, mut dimensions, mut findings) =
            (Checker::new(schema, Some(model), true), Dimensions::default(), Vec::new());
        for (_, instance) in model.range(range) {
            checker.instance(instance);
            findings.extend(checker.problems.drain(..).map(|problem| Finding {
                location: locate(instance, &problem),
                rule: problem.rule.map_or(problem.code.name().into(), |(owner, rule)| format!("{owner}.{rule}")),
                message: if problem.count > 1 {
                    format!("{} (and {} more like it)", problem.message, problem.count - 1)
                } else {
                    problem.message
                },
            }));
            if is_profile(instance.record.kind()) {
                profile_rules(instance, &mut dimensions, &mut findings);
            } else if instance.entity() == "IfcProfileProperties" {
                properties::check(instance, &mut findings);
            }
        }
        findings
    })
    .concat();
    let mut hints = HashMap::new();
    for finding in findings.iter_mut().filter(|finding| finding.rule == Code::UnknownEntity.name()) {
        let name = finding.location.instance.and_then(|id| model.get(id)).map_or("", Instance::entity);
        if hints.len() < ADVISED || hints.contains_key(name) {
            finding.message += hints.entry(name).or_insert_with(|| schema.entity_hint(name)).as_str();
        }
    }
    graph::unique(model, &mut findings);
    graph::inverses(model, &mut findings);
    // Reading has mended these, so only its warnings know of them.
    let duplicates = model.warnings.iter().filter(|warning| warning.code == Code::DuplicateId).cloned();
    findings.extend(duplicates.map(|Warning { code, message, location, .. }| Finding {
        rule: code.into(),
        message,
        location,
    }));
    findings.sort_by_key(|finding| finding.location.instance.and_then(|id| model.index.get(id)));
    findings.dedup();

    let mut is_used = vec![false; schema.entities.len()];
    for entity in model.instances().filter_map(Instance::definition) {
        if !is_used[usize::from(entity.index)] {
            schema.lineage(entity).for_each(|entity| is_used[usize::from(entity.index)] = true);
        }
    }
    let open = schema.entities.iter().filter(|own| {
        is_used[usize::from(own.index)]
            && !is_profile(own.index)
            && graph::UNIQUE.iter().all(|(entity, ..)| *entity != own.name)
    });
    let open =
        open.flat_map(|entity| entity.rules.iter().map(|rule| rule.name).map(|rule| format!("{}.{rule}", entity.name)));
    let mut not_evaluated: Vec<String> = open.chain(schema.global_rules.iter().map(|&rule| rule.into())).collect();
    not_evaluated.sort();
    Report { findings, not_evaluated }
}

fn profile_rules(instance: Instance<'_>, dimensions: &mut Dimensions, findings: &mut Vec<Finding>) {
    for entity in instance.definition().into_iter().flat_map(|entity| instance.model.schema.lineage(entity)) {
        for rule in entity.rules.iter().map(|rule| rule.name) {
            let terms = profiles::terms(instance, entity, rule, dimensions).unwrap_or_default();
            findings.extend(terms.into_iter().find_map(|(attribute, message)| {
                let location = Location { attribute: Some(attribute), ..instance.location() };
                Some(Finding { message: message?, rule: format!("{}.{rule}", entity.name), location })
            }));
        }
    }
}

fn locate(instance: Instance<'_>, problem: &Problem) -> Location {
    instance.location_of(problem.position.unwrap_or(usize::MAX))
}
