//! Loading a document's resources into an engine.

use crate::bindings::Bindings;
use crate::definition::{each, is_array, is_bound, visit_all};
use crate::host::Host;
use crate::imports::File;
use crate::problem::{Outcome, Place, PlaceStep, Problem};
use crate::scope::Scope;
use crate::sources::Sources;
use exprite::{Data, EngineBuilder, Value};

/// A document's strings, with the resources that they get in one environment.
pub(crate) struct LoadedStrings {
    pub bindings: Bindings,
    pub warnings: Vec<Problem>,
}

/// One resource block, and where it is written.
pub(crate) struct Block<'a> {
    pub content: Value<'a>,
    file: File<'a>,
    position: usize,
}

/// The blocks of all the files, in load order.
pub(crate) fn blocks<'a>(sources: &Sources<'a>) -> impl Iterator<Item = Block<'a>> {
    sources.files.iter().flat_map(|&file| {
        let blocks = each(file.content.get("resources")).enumerate();
        blocks.map(move |(position, content)| Block { content, file, position })
    })
}

/// Whether the resources may differ between two inflations in the same environment.
pub(crate) fn are_volatile(sources: &Sources<'_>) -> bool {
    let mut is_volatile = false;
    for block in blocks(sources) {
        visit_all(block.content, &mut |value| {
            is_volatile |= value.as_str().is_some_and(|text| {
                is_bound(text)
                    && ["localTime", "utcTime", "random"].iter().any(|name| text.contains(name))
            });
        });
    }
    is_volatile
}

/// Evaluates the resources with the names of `root`.
pub(crate) fn load(
    sources: &Sources<'_>,
    host: &Host,
    root: &Scope<'_, '_>,
) -> Outcome<LoadedStrings> {
    let blocks: Vec<_> = blocks(sources).collect();
    let mut loader = with_resources_of(host.declared(), host.engine())?;
    for (name, value) in root.own() {
        loader = loader.constant_copy(name, value);
    }
    let loader = loader.resources(Data::array(blocks.iter().map(|block| block.content)));
    let loader = loader.build().map_err(|error| placed(&error, &blocks))?;
    let warnings =
        loader.warnings().iter().map(|warning| placed(warning, &blocks).into_warning()).collect();
    // The root names were constants there, which nothing could hide, so strings get another engine.
    let engine = with_resources_of(&Bindings::new(loader, [])?, host.engine())?.build()?;
    Ok(LoadedStrings { bindings: Bindings::new(engine, sources.bound_strings())?, warnings })
}

fn with_resources_of(source: &Bindings, mut builder: EngineBuilder) -> Outcome<EngineBuilder> {
    let mut context = source.engine.context();
    for name in source.engine.names().filter(|name| name.starts_with('@')) {
        builder = builder.constant_copy(name, source.resource(&mut context, name)?);
    }
    Ok(builder)
}

/// An error about the array of all `blocks`, as a problem in the file that it comes from.
fn placed(error: &exprite::Error, blocks: &[Block<'_>]) -> Problem {
    let pointer = error.pointer();
    let mut steps = pointer.split('/').skip(1);
    let Some(block) = steps.next().and_then(|step| blocks.get(step.parse::<usize>().ok()?)) else {
        return Problem::of(error);
    };
    let mut place = Place::top(block.file.package, "resources");
    if block.file.content.get("resources").is_some_and(is_array) {
        place.steps.push(PlaceStep::Item(block.position));
    }
    place.steps.extend(steps.map(|key| PlaceStep::Key(key.replace("~1", "/").replace("~0", "~"))));
    Problem::of(error).at(place)
}
