//! The ways of running a program that can be compared.

use std::fmt;
use std::str::FromStr;

use crate::{Jit, Options};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Off,
    Auto,
    Eager,
    /// As `--jit-threshold`.
    Threshold(u64),
}

impl Tier {
    pub(super) fn apply(self, options: Options) -> Options {
        match self {
            Self::Off => options.jit(Jit::Off),
            Self::Auto => options.jit(Jit::Auto),
            Self::Eager => options.jit(Jit::Eager),
            Self::Threshold(runs) => options.jit(Jit::Auto).jit_threshold(runs),
        }
    }
}

impl FromStr for Tier {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim() {
            "off" => Ok(Self::Off),
            "auto" => Ok(Self::Auto),
            "eager" => Ok(Self::Eager),
            other => {
                let runs = other.strip_prefix("threshold=").unwrap_or(other);
                runs.parse().map(Self::Threshold).map_err(|_| "expected off, auto, eager, or a threshold such as 100")
            }
        }
    }
}

impl fmt::Display for Tier {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Off => out.write_str("off"),
            Self::Auto => out.write_str("auto"),
            Self::Eager => out.write_str("eager"),
            Self::Threshold(runs) => write!(out, "threshold={runs}"),
        }
    }
}
