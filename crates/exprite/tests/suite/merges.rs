//! `$mergeDeep`, which goes one way for a few objects and another for many.

use serde_json::json;

#[test]
fn few_and_many_objects_merge_alike() {
    let objects = [
        json!({"list": [1], "deep": {"a": [1], "b": 1}, "mixed": [1], "once": {"x": 1}}),
        json!({"list": [2], "mixed": "text", "replaced": {"x": 1}}),
        json!({"deep": {"a": [2], "c": 1}, "mixed": [2], "replaced": 5}),
        json!({"list": [3], "deep": {"b": 2}, "mixed": [3]}),
    ];
    let wanted = json!({
        "list": [1, 2, 3],
        "deep": {"a": [1, 2], "b": 2, "c": 1},
        "mixed": [2, 3],
        "once": {"x": 1},
        "replaced": 5,
    });
    for padding in [0, 1, 40] {
        let mut all = objects.to_vec();
        all.splice(2..2, vec![json!({}); padding]);
        let from_data =
            exprite::render(&json!({"$mergeDeep": {"$eval": "all"}}), &json!({"all": all}));
        assert_eq!(from_data.unwrap(), wanted);
        assert_eq!(exprite::render(&json!({"$mergeDeep": all}), &json!({})).unwrap(), wanted);
    }
}
