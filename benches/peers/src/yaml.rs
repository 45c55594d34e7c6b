//! Reading a YAML file as JSON. serde_yaml and its forks mix up anchors that are defined twice, as
//! real templates' are.

use serde_json::Value as Json;
use std::error::Error;
use std::path::Path;
use yaml_rust2::{Yaml, YamlLoader};

pub fn read(file: &Path) -> Result<Json, Box<dyn Error>> {
    let documents = YamlLoader::load_from_str(&std::fs::read_to_string(file)?)?;
    Ok(documents.first().and_then(to_json).ok_or("the YAML has no form in JSON")?)
}

fn to_json(yaml: &Yaml) -> Option<Json> {
    match yaml {
        Yaml::Null => Some(Json::Null),
        Yaml::Boolean(flag) => Some((*flag).into()),
        Yaml::Integer(integer) => Some((*integer).into()),
        Yaml::Real(_) => yaml.as_f64().map(Json::from),
        Yaml::String(text) => Some(text.as_str().into()),
        Yaml::Array(items) => items.iter().map(to_json).collect(),
        Yaml::Hash(entries) => {
            entries.iter().map(|(key, value)| Some((key.as_str()?, to_json(value)?))).collect()
        }
        Yaml::Alias(_) | Yaml::BadValue => None,
    }
}
