use std::cell::Cell;
use std::ops::ControlFlow::Continue;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tempolog_search::{Minimizer, Objective, Queue, Stop, Trial};

use crate::{cube, rastrigin, serial, sphere};

/// Rastrigin's function, a coordinate to a part.
struct Separate;

impl Objective for Separate {
    fn evaluate(&self, trial: &Trial) -> Result<f64, String> {
        Ok(rastrigin(&[trial.point()[trial.part()]]))
    }

    fn parts(&self) -> usize {
        3
    }
}

#[test]
fn threads_and_parts_do_not_change_a_search() {
    let search = Minimizer::new(cube(3, -4.0, 5.0)).target(1.5).max_evaluations(500);
    let alone = search.run(&rastrigin, &serial()).unwrap();
    for threads in [1, 2, 5] {
        assert_eq!(search.run(&Separate, &Queue::new().threads(threads)).unwrap(), alone);
    }
}

#[test]
fn results_come_in_order_and_few_points_are_held() {
    let made = Cell::new(0);
    let points = (0..2000).map(|k| vec![f64::from(k)]).inspect(|_| made.set(made.get() + 1));
    let slow_at_times = |trial: &Trial| {
        if trial.number().is_multiple_of(500) {
            std::thread::sleep(Duration::from_millis(5));
        }
        trial.point()[0] as u32
    };
    let mut next = 0;
    let stop = Queue::new().threads(3).map(points, slow_at_times, |_, result| {
        assert!(result == next && made.get() <= next + 200);
        next += 1;
        Continue(())
    });
    assert_eq!((stop.unwrap(), next), (Stop::Finished, 2000));
}

#[test]
fn an_interrupt_keeps_the_best_so_far() {
    let flag = Arc::new(AtomicBool::new(false));
    let best = Rc::new(Cell::new(None));
    let seen = Rc::clone(&best);
    let queue = Queue::new().threads(2).interrupt(Arc::clone(&flag)).observe(move |progress| {
        seen.set(progress.best);
        flag.store(progress.done == 40, Ordering::SeqCst);
    });
    let found = Minimizer::new(cube(3, -1.0, 5.0)).run(&sphere, &queue).unwrap();
    assert_eq!((found.stop, found.evaluations), (Stop::Interrupted, 40));
    assert_eq!(best.get(), Some(found.value));
}

#[test]
fn a_time_limit_ends_a_search() {
    let queue = serial().time_limit(Duration::ZERO);
    assert_eq!(Minimizer::new(cube(1, 0.0, 1.0)).run(&sphere, &queue).unwrap().stop, Stop::Timeout);
}

#[test]
#[should_panic = "in the objective"]
fn a_panic_reaches_the_caller_instead_of_hanging_it() {
    let broken = |_: &[f64]| -> f64 { panic!("in the objective") };
    let _ = Minimizer::new(cube(1, 0.0, 1.0)).run(&broken, &Queue::new().threads(3));
}
