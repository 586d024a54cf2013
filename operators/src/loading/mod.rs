//! The partition operator: L ≥ 1 loaders that read the input and give each edge its part.
//!
//! It is stateful, and able to hold edges back. `stage` has the rounds that the loaders play, and
//! `outbox` the times that their edges get. This file ties those to timely.

mod member;
mod note;
mod outbox;
mod outcome;
mod reader;
mod roster;
mod schedule;
mod stage;

use std::cell::{RefCell, RefMut};
use std::rc::Rc;
use std::time::{Duration, Instant};

use member::{Member, RunningReader};
use note::Message;
pub use outbox::{Coverage, open_window_of};
pub use outcome::{Loaded, Pause, Status};
pub use reader::{Bookmark, Feed, Producer, Reader, ReaderReport, SaveBookmark};
pub use roster::Roster;
pub use schedule::Timing;
pub use stage::{Loading, Stage};
use streamcut_graph::State;
use streamcut_partitioners::Loader;
use timely::Accountable;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::{Scope, Stream};
use timely::scheduling::Activator;

use crate::failure::Failure;
use crate::throttle::Throttle;
use crate::time::Time;
use crate::wire::Routed;

/// A timer cannot be taken back, so a long wait is made of short ones, lest timers pile up.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// The wait for what is overdue, and cannot be done yet.
const SHORTEST_WAIT: Duration = Duration::from_millis(1);

/// What one worker brings to the loading.
pub struct Crew {
    /// How all loaders are to work.
    pub loading: Loading,
    /// This worker's loaders, in order, each with its reader if it has one.
    pub loaders: Vec<(Loader, Option<Reader>)>,
    /// The clock at the checkpoint that the job resumes from.
    pub saved_clock: Option<State>,
}

/// The job's hold on the loaders of one worker, for use between two steps of the dataflow.
#[derive(Clone)]
pub struct Loaders {
    stage: Rc<RefCell<Stage>>,
    waker: Activator,
}

impl Loaders {
    /// Their state.
    pub fn stage(&self) -> RefMut<'_, Stage> {
        self.stage.borrow_mut()
    }

    /// Takes their state at the checkpoint that they wait at. The job then calls [`Self::go_on`].
    pub fn take_pause(&self) -> Option<Pause> {
        self.stage().take_pause()
    }

    /// Lets them go on with the next step, once the checkpoint has been written.
    pub fn go_on(&self) {
        self.stage().note_checkpoint();
        self.waker.activate();
    }

    /// Tells them that a job which follows changes has finished so many `windows` in this run.
    pub fn note_finished(&self, windows: u64) {
        if self.stage().note_finished(windows) {
            self.waker.activate();
        }
    }

    /// Has the worker take a step after this `wait`, even if nothing arrives.
    pub fn wake_after(&self, wait: Duration) {
        self.waker.activate_after(wait);
    }
}

/// Reads and partitions.
pub trait Load<'scope> {
    /// Starts this worker's `crew`. Gives the placed edges, and its loaders if it has any.
    fn load(
        self,
        crew: Crew,
        throttle: &Throttle,
        failure: &Failure,
    ) -> (Stream<'scope, Time, Routed>, Option<Loaders>);
}

impl<'scope> Load<'scope> for Scope<'scope, Time> {
    fn load(
        self,
        crew: Crew,
        throttle: &Throttle,
        failure: &Failure,
    ) -> (Stream<'scope, Time, Routed>, Option<Loaders>) {
        let mut builder = OperatorBuilder::new("Load".into(), self);
        let address = builder.operator_info().address;
        let waker = self.activator_for(Rc::clone(&address));
        throttle.wake_with(waker.clone());
        let (mut edge_output, placed) = builder.new_output();
        let (mut mail_output, mail) = builder.new_output::<Vec<(usize, Message)>>();

        let Crew { loading, loaders, saved_clock } = crew;
        let mut members = Vec::new();
        for (index, (loader, reader)) in loading.roster.loaders_of(self.index()).zip(loaders) {
            let reader = reader.map(|Reader { producer, names, feeds_ahead, lag }| {
                let waker = self.worker().sync_activator_for(address.to_vec());
                RunningReader::new(
                    reader::spawn(producer, feeds_ahead, waker, failure),
                    names,
                    lag,
                    saved_clock.is_some(),
                )
            });
            members.push(Member::new(index, loader, reader));
        }
        let stage = if members.is_empty() {
            None
        } else {
            failure.guard(Stage::new(loading, self.index(), members, saved_clock.as_ref()))
        };
        let loaders = stage.map(|stage| Loaders { stage: Rc::new(RefCell::new(stage)), waker });

        let (working, throttle, failure) = (loaders.clone(), throttle.clone(), failure.clone());
        builder.build(move |mut capabilities| {
            if working.is_none() {
                capabilities.clear();
            }
            let mut armed: Option<Instant> = None;
            move |_| {
                let (Some(loaders), [for_edges, for_mail]) = (&working, &mut capabilities[..])
                else {
                    return;
                };
                let mut stage = loaders.stage();
                let Some(mut got_on) = failure.guard(stage.advance()) else { return };
                if !stage.mail.is_empty() {
                    mail_output.activate().give(for_mail, &mut std::mem::take(&mut stage.mail));
                }
                let mut session = edge_output.activate();
                while stage.outbox.skip_to_own() && throttle.may_send() {
                    for_edges.downgrade(&stage.outbox.now());
                    let Some(mut message) = stage.outbox.next_message() else { break };
                    throttle.sent(*for_edges.time(), message.record_count() as usize);
                    session.give(for_edges, &mut message);
                    got_on = true;
                }
                for_edges.downgrade(&stage.outbox.now());
                if got_on {
                    loaders.waker.activate();
                }
                if let Some(alarm) = stage.alarm() {
                    let now = Instant::now();
                    let alarm = alarm.clamp(now + SHORTEST_WAIT, now + LONGEST_WAIT);
                    if armed.is_none_or(|armed| armed <= now || alarm < armed) {
                        loaders.wake_after(alarm - now);
                        armed = Some(alarm);
                    }
                }
                if stage.has_ended() {
                    capabilities.clear();
                }
            }
        });

        let receiving = loaders.clone();
        let to_receiver = Exchange::new(|(worker, _): &(usize, Message)| *worker as u64);
        mail.sink(to_receiver, "Mail", move |(input, _)| {
            input.for_each(|_, messages| {
                let Some(loaders) = &receiving else { return };
                for (_, message) in messages.drain(..) {
                    loaders.stage().receive(message);
                }
                loaders.waker.activate();
            });
        });
        (placed, loaders)
    }
}
