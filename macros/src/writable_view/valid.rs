//! The rules for a view's own fields. The compiler checks those of other entities.

use super::attr::WritableView;
use crate::errors::Errors;
use crate::model::Model;
use crate::name::Name;

pub fn check(view: &WritableView, model: &Model, errors: &mut Errors) {
    each_field_has_one_source(view, model, errors);
    key_leads_to_the_base(view, model, errors);
    each_foreign_key_has_one_lookup(view, errors);
}

fn each_field_has_one_source(view: &WritableView, model: &Model, errors: &mut Errors) {
    let names: Vec<_> = view.special_fields().collect();
    for (index, name) in names.iter().enumerate() {
        if model.column(name, errors).is_some()
            && names[..index].iter().any(|it| it.text == name.text)
        {
            errors.add(
                name,
                format!("`{name}` is named twice among `lookup`, `rename` and `computed`"),
            );
        }
    }
}

fn key_leads_to_the_base(view: &WritableView, model: &Model, errors: &mut Errors) {
    let reason = "by which a write finds its row in the base";
    for name in &view.computed {
        let message = format!("`{name}` cannot be computed: it is in the primary key, {reason}");
        model.refuse_key(name, message, errors);
    }
    if model.key().is_empty() && model.entity.is_none() {
        errors.add(
            &view.at,
            format!("the view's entity needs a primary key, {reason}"),
        );
    }
}

/// Two foreign keys may share a part, such as a tenant, if each has another.
fn each_foreign_key_has_one_lookup(view: &WritableView, errors: &mut Errors) {
    let has = |key: &[Name], name: &Name| key.iter().any(|it| it.text == name.text);
    let covers = |key: &[Name], other: &[Name]| other.iter().all(|name| has(key, name));
    for (number, lookup) in view.lookups.iter().enumerate() {
        let own = &lookup.foreign_key[..];
        let earlier = view.lookups[..number].iter().map(|it| &it.foreign_key[..]);
        let rivals = earlier.filter(|key| covers(key, own) || covers(own, key));
        for (place, name) in own.iter().enumerate() {
            if has(&own[..place], name) || rivals.clone().any(|key| has(key, name)) {
                errors.add(name, format!("`{name}` is already set by a lookup"));
            }
        }
    }
}
