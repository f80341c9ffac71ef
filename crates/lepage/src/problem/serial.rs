//! A problem to and from any format of serde, as the tables of its file.

use super::Problem;
use super::tree::{Content, Item, Table, Value};
use super::write::plain_table;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// `None` if it holds a date or a time.
fn table(plain: toml::Table) -> Option<Table> {
    let items = plain.into_iter().map(|(key, plain)| Some(Item { key, key_span: None, value: value(plain)? }));
    items.collect::<Option<_>>().map(Table)
}

fn value(plain: toml::Value) -> Option<Value> {
    let content = match plain {
        toml::Value::String(text) => Content::Text(text),
        toml::Value::Integer(integer) => Content::Number(integer as f64),
        toml::Value::Float(number) => Content::Number(number),
        toml::Value::Boolean(flag) => Content::Flag(flag),
        toml::Value::Datetime(_) => return None,
        toml::Value::Array(items) => Content::List(items.into_iter().map(value).collect::<Option<_>>()?),
        toml::Value::Table(items) => Content::Table(table(items)?),
    };
    Some(content.into())
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        plain_table(&self.moved_to(None)).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Problem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let root = table(toml::Table::deserialize(deserializer)?);
        Ok(Self::of(root.ok_or_else(|| de::Error::custom("a problem holds no dates or times"))?).completed("".as_ref()))
    }
}
