//! AddLad programs that press on a limit.

use crate::command::{TIERS, run_source};

#[test]
fn a_loop_over_very_many_cells_is_compiled_in_bounded_pieces() {
    let adds: String = (300..20_300).map(|cell| format!("{cell},-1;")).collect();
    let source = format!("{adds}-3,-1;");
    let limits = ["--max-steps", "400000", "--max-memory", "1M", "--dump-state"];
    let states = TIERS.map(|tier| {
        let ran = run_source("addlad", &source, &[tier, &limits].concat(), "");
        assert!(!ran.assert_fails(3, "--max-steps").errors.contains("warning"), "{}", ran.errors);
        ran.json()
    });
    assert!(states.iter().all(|state| *state == states[0]));
}
