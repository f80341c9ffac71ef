//! A parameter that is a list. It stands for a parameter of each component, `k1`, `k2`, ..., and the definition of `k` by them.

use super::Problem;
use super::tree::{Content, Item, Table, Value};
use crate::error::{Error, Result};
use std::collections::BTreeMap;

fn names(name: &str, count: usize) -> Vec<String> {
    (1..=count).map(|i| format!("{name}{i}")).collect()
}

fn definition(names: &[String]) -> Content {
    Content::Text(format!("[{}]", names.join(", ")))
}

/// The components of a name, if it is such a parameter.
fn components(root: &Table, name: &str) -> Option<Vec<String>> {
    let defined @ Content::Text(text) = &root.table("definitions")?.get(name)?.value.content else { return None };
    let (own, parameters) = (names(name, text.split(',').count()), root.table("parameters")?);
    (*defined == definition(&own) && own.iter().all(|name| parameters.get(name).is_some())).then_some(own)
}

/// Replaces each list by its components, and gives them its range. One whose names are taken is left, to be refused.
pub(super) fn spread(root: &mut Table) {
    let is_list = |item: &&Item| matches!(&item.value.content, Content::List(items) if !items.is_empty());
    let lists: Vec<Item> = root.table("parameters").iter().flat_map(|own| &own.0).filter(is_list).cloned().collect();
    for Item { key, key_span, value } in lists {
        let Content::List(values) = value.content else { continue };
        let (own, has) = (names(&key, values.len()), |table, name: &str| {
            root.table(table).is_some_and(|own| own.get(name).is_some())
        });
        if !has("definitions", &key) && !own.iter().any(|name| has("parameters", name)) {
            root.put("definitions", &key, Value { content: definition(&own), span: value.span });
            let items = own.into_iter().zip(values).map(|(key, value)| Item { key, key_span: key_span.clone(), value });
            root.replace("parameters", &key, items.collect());
        }
    }
    for range in root.table("ranges").map_or(Vec::new(), |ranges| ranges.0.clone()) {
        if let Some(own) = components(root, &range.key) {
            root.replace("ranges", &range.key, own.into_iter().map(|key| Item { key, ..range.clone() }).collect());
        }
    }
}

impl Problem {
    /// The parameters that a name stands for: `k1`, `k2`, ... if `k` is a vector, and else that name alone.
    pub fn components(&self, name: &str) -> Vec<String> {
        components(&self.root, name).unwrap_or_else(|| vec![name.to_owned()])
    }

    /// The components of each vector.
    pub(crate) fn vectors(&self) -> BTreeMap<String, Vec<String>> {
        let names = self.root.table("definitions").into_iter().flat_map(|own| &own.0).map(|item| &item.key);
        names.filter_map(|name| Some((name.clone(), components(&self.root, name)?))).collect()
    }

    /// Sets a vector from a list, or from the text of one. `None` if the name is no vector's.
    pub(super) fn set_vector(&mut self, name: &str, value: &Value) -> Option<Result<()>> {
        let own = components(&self.root, name)?;
        let values = match &value.content {
            Content::List(values) => values.clone(),
            Content::Text(text) => {
                text.trim().trim_matches(['[', ']']).split(',').map(|own| own.trim().into()).collect()
            }
            _ => vec![value.clone()],
        };
        if values.len() != own.len() {
            let (count, given, first) = (own.len(), values.len(), &own[0]);
            let words = format!(
                "the parameter `{name}` is a vector of {count}, but is given {given}; its first component is `{first}`"
            );
            return Some(Err(Error::bad_input(words)));
        }
        Some(own.iter().zip(values).try_for_each(|(name, value)| self.set(name, value)))
    }
}
