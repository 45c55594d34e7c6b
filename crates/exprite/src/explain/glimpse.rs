//! The start of a value, copied in bounded time and without calling the host.

use exprite_value::{Array, Json, JsonMap, Object, Value};
use std::borrow::Cow;

/// About how many bytes of an array or an object are kept, and how many characters of a string.
const ROOM: usize = 160;

/// As much of a value as an explanation shows.
pub(super) struct Glimpse {
    pub json: Json,
    /// Unlike the JSON, this keeps the order of keys, and tells APL's own types from strings.
    pub text: String,
    pub is_cut: bool,
}

impl Glimpse {
    pub fn of(value: Value<'_>) -> Self {
        let mut glimpse = Self { json: Json::Null, text: String::new(), is_cut: false };
        glimpse.json = glimpse.add(value);
        glimpse
    }

    /// Writes `value` to the text, and gives its JSON.
    fn add(&mut self, value: Value<'_>) -> Json {
        if let Some(text) = value.as_str() {
            self.add_string(text).into()
        } else if let Some(array) = value.as_array() {
            self.add_array(array)
        } else if let Some(object) = value.as_object() {
            self.add_object(object)
        } else if value.is_lazy() {
            self.is_cut = true;
            self.text += "{…}";
            JsonMap::new().into()
        } else {
            self.text += &format!("{value:?}");
            value.to_json()
        }
    }

    fn add_string(&mut self, text: &str) -> String {
        let shown = abridge(text, ROOM);
        self.is_cut |= matches!(shown, Cow::Owned(_));
        self.text += &Json::from(&*shown).to_string();
        shown.into_owned()
    }

    fn add_array(&mut self, array: Array<'_>) -> Json {
        let mut items = Vec::new();
        self.text.push('[');
        for item in array.iter() {
            if !self.begin_member(items.len(), array.len()) {
                break;
            }
            items.push(self.add(item));
        }
        self.text.push(']');
        items.into()
    }

    fn add_object(&mut self, object: Object<'_>) -> Json {
        let mut fields = JsonMap::new();
        self.text.push('{');
        for (position, (key, value)) in object.iter().enumerate() {
            if !self.begin_member(position, object.len()) {
                break;
            }
            let key = self.add_string(key);
            self.text += ": ";
            fields.insert(key, self.add(value));
        }
        self.text.push('}');
        fields.into()
    }

    /// Says whether there is room for the member at `position` of `count`, and ends the list if not.
    fn begin_member(&mut self, position: usize, count: usize) -> bool {
        if position > 0 {
            self.text += ", ";
        }
        let has_room = self.text.len() < ROOM;
        if !has_room {
            self.is_cut = true;
            self.text += &format!("… {count} in all");
        }
        has_room
    }
}

/// `text` in at most `width` characters. The middle goes, as names and addresses differ at their ends.
pub(super) fn abridge(text: &str, width: usize) -> Cow<'_, str> {
    if text.chars().nth(width).is_none() {
        return text.into();
    }
    let kept = width.saturating_sub(1);
    let head_end = text.char_indices().nth(kept.div_ceil(2)).map_or(0, |(at, _)| at);
    let tail = text.char_indices().rev().take(kept / 2).last().map_or("", |(at, _)| &text[at..]);
    format!("{}…{tail}", &text[..head_end]).into()
}
