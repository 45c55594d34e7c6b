//! Documents, as a host inflates and checks them.

mod authors;
mod checks;
mod components;
mod hosting;
mod limits;
mod packages;
mod support;
