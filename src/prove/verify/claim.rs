//! What is claimed, and the numbers that are offered as its proof.

use std::ops::RangeInclusive;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::inequalities::Values;
use crate::error::{Error, Result};
use crate::network::{Family, Network};
use crate::schedule::Daemon;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "graphs", rename_all = "snake_case")]
pub enum Networks {
    Rings {
        from: usize,
    },
    Chains {
        from: usize,
    },
    /// With two or more nodes, under every numbering and every order of the ports.
    Connected {
        max_degree: usize,
    },
}

impl Networks {
    pub fn fewest_nodes(self) -> usize {
        match self {
            Self::Rings { from } | Self::Chains { from } => from,
            Self::Connected { .. } => 2,
        }
    }

    /// Returns the values that `max_degree` takes.
    pub fn max_degrees(self) -> RangeInclusive<usize> {
        match self {
            Self::Chains { from: ..3 } => 1..=2,
            Self::Rings { .. } | Self::Chains { .. } => 2..=2,
            Self::Connected { max_degree } => 1..=max_degree,
        }
    }

    /// Returns the ring or the chain of this size. For connected networks, that is a chain without `pred` and `succ`.
    pub fn example(self, nodes: usize) -> Result<Network> {
        match self {
            Self::Rings { .. } => Family::Ring(nodes as u64).network(),
            Self::Chains { .. } => Family::Chain(nodes as u64).network(),
            Self::Connected { .. } => Ok(super::trees::network(&Vec::from_iter(
                (1..nodes as u32).map(|node| (node - 1, node)),
            ))),
        }
    }
}

/// That the algorithm is self-stabilizing on these networks, under this daemon and without fairness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    #[serde(flatten)]
    pub networks: Networks,
    #[serde(serialize_with = "write_name", deserialize_with = "read_name")]
    pub daemon: Daemon,
}

fn write_name<S: Serializer>(daemon: &Daemon, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(daemon)
}

fn read_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Daemon, D::Error> {
    String::deserialize(deserializer)?
        .parse()
        .map_err(|error: Error| de::Error::custom(error.headline()))
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Potential {
    pub max_degree: usize,
    pub values: Values,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Argument {
    Potentials(Vec<Potential>),
    /// The most significant comes first.
    Rankings(Vec<Values>),
}
