//! `inCidr`.

use super::prepared::{Parsed, argument};
use crate::functions::Call;
use crate::jsone::builtins::{string, unfit};
use crate::{Outcome, Value};
use std::net::IpAddr;

/// The addresses of one family that share their first bits. One address shares all of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Network {
    /// Those bits, from the highest down, and then zeros.
    bits: u128,
    length: u8,
    is_v6: bool,
}

impl Network {
    /// The network of just the address that `text` spells.
    pub fn of_address(text: &str) -> Option<Self> {
        Some(match text.parse().ok()? {
            IpAddr::V4(address) => {
                Self { bits: u128::from(address.to_bits()) << 96, length: 32, is_v6: false }
            }
            IpAddr::V6(address) => Self { bits: address.to_bits(), length: 128, is_v6: true },
        })
    }

    /// The network that `text` spells: an address, perhaps with `/` and a number of bits.
    pub fn of_cidr(text: &str) -> Option<Self> {
        let Some((address, length)) = text.split_once('/') else { return Self::of_address(text) };
        Self::of_address(address)?
            .widened(length.parse().ok().filter(|_| !length.starts_with('+'))?)
    }

    /// How many bits its addresses share.
    pub fn length(self) -> u8 {
        self.length
    }

    /// The network around it whose addresses share only `length` bits.
    #[inline]
    pub fn widened(self, length: u8) -> Option<Self> {
        let free_bits = u128::MAX.checked_shr(length.into()).unwrap_or(0);
        (length <= self.length).then_some(Self { bits: self.bits & !free_bits, length, ..self })
    }
}

impl Parsed for Network {
    const WANTED: &str = "a network like `10.0.0.0/8` or `2001:db8::/32`";
    const COST: usize = 8;

    fn parse(text: &str) -> Option<Self> {
        Self::of_cidr(text)
    }
}

pub(super) fn in_cidr<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let text = string(call, 0)?.str;
    call.runtime.spend(Network::COST)?;
    let address = Network::of_address(text).ok_or_else(|| unfit(call, 0, "an IP address"))?;
    let network = *argument::<Network>(call, 1)?;
    Ok(Value::bool(address.widened(network.length) == Some(network)))
}
