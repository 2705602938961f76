//! Lowers a region site by site, and finds what is known of each slot at each site.
//!
//! A site is lowered with what is known so far. When another way into it turns up on which less is
//! known, it is lowered again. Knowledge only shrinks, so this ends, and then every site's code holds
//! for every way into it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Machine;
use super::assumptions::{Assumptions, History};
use super::planner::Plan;
use super::profile::Profile;
use super::scope::Scope;
use super::tallies::Tallies;
use super::tuning::Tuning;
use crate::ir::opt::Caution;
use crate::ir::typed::Builder;
use crate::ir::{
    Bits, Block, BlockId, Cause, Cell, Effect, Exit, Function, Outgoing, Place, Point, SiteBuilder, SiteContext,
    SlotId, Space, Terminator,
};
use crate::runtime::Alarm;

pub struct Request<'a> {
    pub plan: &'a Plan,
    pub history: &'a History,
    pub profile: &'a Profile,
    pub tuning: &'a Tuning,
    pub metered: bool,
    pub alarm: &'a Alarm,
}

pub struct Lowered {
    pub function: Function,
    pub assumptions: Assumptions,
    pub places: FxHashSet<Place>,
    /// The arrivals that the code makes, from one place at another.
    pub edges: FxHashSet<(Place, Place)>,
}

/// What is known of a slot that some path has written. The others are as the region was entered.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Fact {
    bits: Bits,
    /// On some path it is still as the region was entered.
    rests_on_entry: bool,
}

type Facts = FxHashMap<SlotId, Fact>;

struct Site {
    block: BlockId,
    facts: Facts,
}

/// Sites are taken in the order in which the program first reached them, which is near enough to
/// reverse post-order that a few sweeps settle a loop nest.
type Turn = (u32, Point);

struct Lowering<'a> {
    request: &'a Request<'a>,
    tallies: Option<&'a mut Tallies>,
    function: Function,
    sites: FxHashMap<Point, Site>,
    places: FxHashSet<Place>,
    edges: FxHashSet<(Place, Place)>,
    stale: BTreeSet<Turn>,
    /// The effects that have been made, and the facts that have been passed on.
    effect_count: usize,
    fact_count: usize,
    /// What may be assumed of each slot on entry.
    on_entry: Vec<Bits>,
    structural: Vec<u64>,
    /// For each site, the bits of that which its code rests on.
    relied_on: FxHashMap<Point, Vec<(SlotId, u64)>>,
}

/// The region leaves for a place that `is_barred`. Gives up if the alarm goes.
pub fn lower<M: Machine>(
    machine: &mut M,
    request: &Request,
    tallies: Option<&mut Tallies>,
    is_barred: &mut dyn FnMut(&M, Place) -> bool,
) -> Option<Lowered> {
    let mut lowering = Lowering {
        request,
        tallies,
        function: Function::default(),
        sites: FxHashMap::default(),
        places: FxHashSet::from_iter([request.plan.root.place]),
        edges: FxHashSet::default(),
        stale: BTreeSet::new(),
        effect_count: 0,
        fact_count: 0,
        on_entry: Vec::new(),
        structural: Vec::new(),
        relied_on: FxHashMap::default(),
    };
    let root = lowering.reach(request.plan.root, Facts::default())?;
    lowering.function[BlockId::ENTRY].end = Terminator::jump(root);
    let mut last = Turn::default();
    while let Some(&turn) = lowering.stale.range(last..).next().or(lowering.stale.first()) {
        request.alarm.check().ok()?;
        lowering.stale.remove(&turn);
        lowering.site(machine, turn.1, is_barred);
        last = turn;
    }
    let mut assumed: FxHashMap<SlotId, u64> = FxHashMap::default();
    lowering.relied_on.values().flatten().for_each(|&(slot, bits)| *assumed.entry(slot).or_default() |= bits);
    assumed.extend(lowering.plant_steady_values().into_iter().map(|slot| (slot, u64::MAX)));
    let slots = assumed.into_iter().map(|(slot, bits)| (slot, lowering.on_entry[slot.index()].only(bits)));
    let texts = lowering.places.iter().filter_map(|&place| Some((place, machine.text_version(place)?)));
    let assumptions = Assumptions::new(slots, texts.collect());
    Some(Lowered { function: lowering.function, assumptions, places: lowering.places, edges: lowering.edges })
}

impl Lowering<'_> {
    fn site<M: Machine>(&mut self, machine: &mut M, point: Point, is_barred: &mut dyn FnMut(&M, Place) -> bool) {
        self.learn_slots(machine);
        let site = &self.sites[&point];
        let request = self.request;
        let mut context = Context {
            facts: &site.facts,
            on_entry: &self.on_entry,
            relied_on: Vec::new(),
            caution: &request.history.caution,
            metered: request.metered,
        };
        let site_builder = RefCell::new(SiteBuilder::new(&mut self.function, &mut context, site.block, point));
        let builder = Builder::new(&site_builder);
        if let Some(tallies) = self.tallies.as_mut().filter(|_| !point.inside) {
            tallies.count_natively::<M>(machine.extent(point.place), builder);
        }
        machine.lower(point, builder);
        let (outgoing, effect_count) = site_builder.borrow_mut().finish();
        self.effect_count += effect_count;
        self.relied_on.insert(point, context.relied_on);
        let facts = site.facts.clone();
        self.learn_slots(machine);
        for Outgoing { block, target, slots } in outgoing {
            let site = (!is_barred(machine, target.place)).then(|| self.connect(point.place, &facts, target, slots));
            let exit = || Terminator::Exit(Exit { from: point.place, ..Exit::new(target, Cause::Boundary) });
            self.function[block].end = site.flatten().map_or_else(exit, Terminator::jump);
        }
    }

    /// Starts the region by storing each steady value that it loads, and returns their slots. The
    /// optimiser can follow such a value where the facts here lose it, as on a trip through the tape.
    fn plant_steady_values(&mut self) -> Vec<SlotId> {
        let function = &mut self.function;
        let steady = |effect: &Effect| match *effect {
            Effect::Load { result, cell } => Some((
                cell.as_slot()?,
                (function.values.ty(result), self.on_entry[cell.as_slot()?.index()].constant()?),
            )),
            _ => None,
        };
        let loaded: BTreeMap<SlotId, _> = function.effects().filter_map(steady).collect();
        for (&slot, &(ty, bits)) in &loaded {
            let value = function.values.constant(ty, bits);
            function[BlockId::ENTRY].effects.push(Effect::Store { cell: Cell::slot(slot), value });
        }
        loaded.into_keys().collect()
    }

    /// Lowering may add slots. Nothing is assumed of one until the site after.
    fn learn_slots(&mut self, machine: &impl Machine) {
        for slot in (self.on_entry.len()..machine.slots().len()).map(|index| SlotId(index as u32)) {
            let has_run = !matches!(self.request.plan.scope, Scope::Provisional);
            self.on_entry.push(self.request.history.assume(slot, machine, has_run));
            self.structural.push(machine.speculation(slot).structural_bits());
        }
    }

    /// The block of the site at `target`, if that joins the region. `slots` is what the way there has written.
    fn connect(&mut self, from: Place, facts: &Facts, target: Point, slots: Vec<(SlotId, Bits)>) -> Option<BlockId> {
        let Request { plan, profile, tuning, .. } = self.request;
        if !self.places.contains(&target.place)
            && !plan.scope.admits(plan.root.place, target.place, self.places.len(), profile, tuning)
        {
            return None;
        }
        let mut facts = facts.clone();
        slots.into_iter().for_each(|(slot, bits)| self.record(&mut facts, slot, bits));
        let site = self.reach(target, facts)?;
        self.places.insert(target.place);
        self.edges.extend((!target.inside || target.place != from).then_some((from, target.place)));
        Some(site)
    }

    /// Notes what a path has written to a slot.
    fn record(&self, facts: &mut Facts, slot: SlotId, bits: Bits) {
        let fact = Fact { bits: self.worth_following(slot, bits), rests_on_entry: false };
        if self.is_news(slot, fact) {
            facts.insert(slot, fact);
        } else {
            facts.remove(&slot);
        }
    }

    /// Whether `fact` differs from what would be taken to hold without it.
    fn is_news(&self, slot: SlotId, fact: Fact) -> bool {
        fact != fact_on_entry(&self.on_entry, slot)
    }

    /// Notes a way into the site at `point`, and returns its block. Once the region is full, only a way that
    /// leaves no site to be lowered is taken.
    fn reach(&mut self, point: Point, incoming: Facts) -> Option<BlockId> {
        let (record, tuning) = (self.request.profile.get(point.place), self.request.tuning);
        let facts = match self.sites.get(&point) {
            Some(site) => self.either(&site.facts, &incoming),
            None => incoming,
        };
        self.fact_count += facts.len();
        if self.sites.get(&point).is_none_or(|site| site.facts != facts) {
            // The sites that it has already may be lowered again for a while, so that its loops can close.
            let leeway = if self.sites.contains_key(&point) { 2 } else { 1 };
            let size = self.function.values.count() + self.function.blocks.len() + self.effect_count;
            if size > leeway * tuning.max_region_size || self.fact_count > leeway * tuning.max_facts {
                return None;
            }
            self.stale.insert((record.first_seen, point));
        }
        let heat = match point.inside {
            // Arrivals in machine code are not counted, so the few that were would mislead.
            _ if tuning.compiles_unseen => 0,
            // Nothing is counted inside a place, so a path through it is taken to be as likely as not.
            true => record.heat / 2,
            false => record.heat,
        };
        let site = self.sites.entry(point).or_insert_with(|| Site {
            block: self.function.add_block(Block { heat, ..Block::default() }),
            facts: Facts::default(),
        });
        site.facts = facts;
        Some(site.block)
    }

    fn either(&self, one: &Facts, other: &Facts) -> Facts {
        let merge = |&slot: &SlotId| {
            let [one, other] = [one, other].map(|facts| fact(facts, &self.on_entry, slot));
            let bits = self.worth_following(slot, one.bits.either(other.bits));
            (slot, Fact { bits, rests_on_entry: bits.known != 0 && (one.rests_on_entry || other.rests_on_entry) })
        };
        one.keys()
            .chain(other.keys().filter(|slot| !one.contains_key(slot)))
            .map(merge)
            .filter(|&(slot, fact)| self.is_news(slot, fact))
            .collect()
    }

    /// A constant, or the structural bits. Following others would take a sweep for each bit of a counter.
    fn worth_following(&self, slot: SlotId, bits: Bits) -> Bits {
        if bits.constant().is_some() { bits } else { bits.only(self.structural[slot.index()]) }
    }
}

fn fact(facts: &Facts, on_entry: &[Bits], slot: SlotId) -> Fact {
    facts.get(&slot).copied().unwrap_or_else(|| fact_on_entry(on_entry, slot))
}

fn fact_on_entry(on_entry: &[Bits], slot: SlotId) -> Fact {
    let bits = on_entry.get(slot.index()).copied().unwrap_or(Bits::UNKNOWN);
    Fact { bits, rests_on_entry: bits.known != 0 }
}

struct Context<'a> {
    facts: &'a Facts,
    on_entry: &'a [Bits],
    relied_on: Vec<(SlotId, u64)>,
    caution: &'a Caution,
    metered: bool,
}

impl SiteContext for Context<'_> {
    fn rely_on(&mut self, slot: SlotId) -> Bits {
        let fact = fact(self.facts, self.on_entry, slot);
        if fact.rests_on_entry {
            self.relied_on.push((slot, fact.bits.known));
        }
        fact.bits
    }

    fn is_metered(&self) -> bool {
        self.metered
    }

    fn is_cautious(&self, space: Space) -> bool {
        self.caution.covers(space)
    }
}
