//! Order-1 contexts.
//!
//! A byte's context is the byte before it, or the byte at its place in a guide such as the plane
//! above. Similar contexts form a cluster, which has one table. That saves the bytes of many tables,
//! and keeps the rest in the cache.

mod bid;
mod chains;
mod cluster;
mod direct;
mod map;
mod pairs;
mod queues;
#[cfg(test)]
mod tests;
mod trial;

pub(in crate::model) use self::bid::bid;
pub(in crate::model) use self::queues::{Dealt, deal};
pub(in crate::model) use self::trial::pairs_recur;
use crate::error::Error;
use crate::node::Method;

/// The bits that a cluster must save, for the time that its table takes.
const CLUSTER_TOLL: u64 = 16;

const CONTEXTS: u8 = 2;
const GUIDED: u8 = 3;
const DIRECT: u8 = 10;
const NO_GUIDE: Error = Error::Malformed { reason: "a guided stream has no guide" };

pub(in crate::model) const METHODS: &[Method] = &[
    Method { number: DIRECT, name: "direct", pace: 16, decode: direct::decode },
    Method {
        number: CONTEXTS,
        name: "contexts",
        pace: 10,
        decode: |reader, _, out| queues::decode(reader, None, out),
    },
    Method {
        number: GUIDED,
        name: "guided",
        pace: 10,
        decode: |reader, guide, out| queues::decode(reader, Some(guide.ok_or(NO_GUIDE)?), out),
    },
];
