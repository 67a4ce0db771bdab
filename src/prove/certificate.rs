//! The file that holds a claim and its proof, as JSON.

use serde::{Deserialize, Serialize};

use super::verify::{Argument, Claim, Networks};
use crate::error::{Error, Result};

const FORMAT: u32 = 1;
/// No algorithm has few enough views at a higher degree.
const MAX_DEGREE: usize = 30;

impl Networks {
    pub fn require_sensible(self) -> Result<()> {
        let (message, help) = match self {
            Self::Rings { from: ..3 } => ("a ring has at least 3 nodes".to_owned(), "raise --from"),
            Self::Chains { from: ..2 } => {
                ("a proof is about chains of at least 2 nodes".to_owned(), "raise --from")
            }
            Self::Connected { max_degree } if !(1..=MAX_DEGREE).contains(&max_degree) => (
                format!("the highest degree must be from 1 to {MAX_DEGREE}"),
                "change --max-degree",
            ),
            Self::Rings { .. } | Self::Chains { .. } | Self::Connected { .. } => return Ok(()),
        };
        Err(Error::new(message).help(help))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Certificate {
    certificate_format: u32,
    pub claim: Claim,
    pub argument: Argument,
}

impl Certificate {
    pub fn new(claim: Claim, argument: Argument) -> Self {
        Self { certificate_format: FORMAT, claim, argument }
    }

    /// `name` is the file that `text` comes from.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let advice = "`stabex prove --certificate FILE` writes one";
        let certificate: Self = serde_json::from_str(text).map_err(|cause| {
            Error::new(format!("{name} is not a certificate: {cause}")).help(advice)
        })?;
        if certificate.certificate_format != FORMAT {
            return Err(Error::new(format!("{name} has a format that this version does not know"))
                .help("use a newer stabex"));
        }
        certificate.claim.networks.require_sensible().map(|()| certificate)
    }
}
