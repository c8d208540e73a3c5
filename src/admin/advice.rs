//! Checks an operator's request for advice on a pool's target.

use super::error::{Result, require};
use crate::{
    db,
    worker::sizing::advice::{AdviceQuery, DemandModel},
};

pub fn query(demand: DemandModel, threads: Option<u32>) -> Result<AdviceQuery> {
    let (DemandModel::History(length) | DemandModel::Peak(_, length)) = demand;
    require(
        (1..=db::history::KEPT.as_secs()).contains(&length.as_secs()),
        || "the length of time must be from 1 second to 30 days".into(),
    )?;
    if let DemandModel::Peak(rate, _) = demand {
        require(rate > 0.0 && rate <= 1e9, || {
            "the peak must be above 0, and at most a billion a second".into()
        })?;
    }
    Ok(AdviceQuery { demand, threads })
}
