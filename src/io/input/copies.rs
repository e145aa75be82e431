//! Drops the copies of instances that ifcJSON nests under inverse attributes.

use super::part::{Deferred, Target};
use crate::model::{Instance, Model, Value};
use hashbrown::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

/// A copy goes if another record has its identity or, where it has none, its content.
pub(super) fn discard(model: &mut Model, deferred: &mut Deferred, anonymous: &[u64]) {
    if deferred.copies.is_empty() {
        return;
    }
    // Anonymous instances form trees whose children come later, so one backward pass hashes them.
    let anonymous: HashSet<u64> = anonymous.iter().copied().collect();
    let mut content: HashMap<u64, u64> = HashMap::new();
    for instance in
        (0..model.records.len()).rev().map(|index| model.at(index)).filter(|own| anonymous.contains(&own.id()))
    {
        let mut hasher = DefaultHasher::new();
        instance.record.kind().hash(&mut hasher);
        Value::List(instance.body()).digest(&mut hasher, &mut |id, hasher| content.get(&id).ok_or(id).hash(hasher));
        content.insert(instance.id(), hasher.finish());
    }
    let key = |instance: Instance<'_>| content.get(&instance.id()).copied().ok_or(instance.id());
    let inverses: HashMap<u64, u16> = deferred
        .links
        .iter()
        .filter_map(|link| if let Target::Id(id) = link.source { Some((id, link.inverse)) } else { None })
        .collect();
    // Without its link, an anonymous instance's content does not tell it from that of another owner.
    let is_complete = |instance: Instance<'_>| {
        inverses
            .get(&instance.id())
            .is_some_and(|&inverse| !instance.body().at(model.schema.inverse(inverse).position).is_absent())
    };
    deferred.copies.sort_by_key(|run| run.start);
    let mut nested = vec![false; model.records.len()];
    let mut covered = 0;
    for run in &deferred.copies {
        nested[run.start.max(covered).min(run.end)..run.end].fill(true);
        covered = covered.max(run.end);
    }
    let originals = model.range(0..nested.len()).filter(|(index, _)| !nested[*index]);
    let mut seen: HashSet<Result<u64, u64>> = originals.map(|(_, instance)| key(instance)).collect();
    let roots: HashMap<usize, usize> = deferred.copies.iter().map(|run| (run.start, run.end)).collect();
    let (mut dropped, mut until) = (Vec::new(), 0);
    for (index, instance) in model.range(0..nested.len()).filter(|(index, _)| nested[*index]) {
        let is_anonymous = anonymous.contains(&instance.id());
        let is_repeat = if index < until && is_anonymous { true } else { !seen.insert(key(instance)) };
        match roots.get(&index) {
            Some(&end) if is_repeat && (!is_anonymous || is_complete(instance)) => until = until.max(end),
            // An instance that stays may refer to the anonymous ones after it.
            _ if !is_repeat => until = 0,
            _ => {}
        }
        if is_repeat && (index < until || !is_anonymous) {
            dropped.push(index);
        }
    }
    let gone: HashSet<u64> =
        dropped.iter().map(|&index| model.records[index].id).filter(|id| anonymous.contains(id)).collect();
    dropped.into_iter().for_each(|index| model.discard(index));
    let is_gone = |target: &Target| matches!(target, Target::Id(id) if gone.contains(id));
    deferred.links.retain(|link| !is_gone(&link.source) && !is_gone(&link.target));
}
