//! Priority classes (Fauré et al. 2006): which of the enabled moves are taken first.

use tempolog_text::{Diagnostic, Span, did_you_mean};

use crate::Network;
use crate::list::{items, quoted, unquoted};
use crate::stored::pairs;

/// Which of a node's moves are meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Those to a higher level.
    Up,
    /// Those to a lower level.
    Down,
    /// All of them.
    Both,
}

impl Direction {
    /// Whether a move to a higher level is meant.
    pub fn rises(self) -> bool {
        self != Self::Down
    }

    /// Whether a move to a lower level is meant.
    pub fn falls(self) -> bool {
        self != Self::Up
    }
}

/// Moves that share a rank and an update.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PriorityClass {
    rank: usize,
    synchronous: bool,
    members: Vec<(usize, Direction)>,
}

impl PriorityClass {
    /// The rank. Ranks count from 0, which goes first, and leave no gap.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Whether its enabled moves are made all at once, and not one at a time.
    pub fn is_synchronous(&self) -> bool {
        self.synchronous
    }

    /// The index of each node, with the moves of it that belong here.
    pub fn members(&self) -> &[(usize, Direction)] {
        &self.members
    }
}

/// Ranked classes, of which exactly one holds each move of each node.
///
/// In a state, only the first rank with an enabled move acts. Each of its classes gives successors
/// of its own: one if it is synchronous, and else one for each enabled move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Priorities {
    classes: Vec<PriorityClass>,
}

impl Priorities {
    /// The classes, by rising rank.
    pub fn classes(&self) -> &[PriorityClass] {
        &self.classes
    }

    /// The classes of each rank, from the one that goes first.
    pub fn ranks(&self) -> impl Iterator<Item = &[PriorityClass]> {
        self.classes.chunk_by(|a, b| a.rank == b.rank)
    }
}

/// A node's moves, as a list spells them.
pub(crate) fn member(name: &str, direction: Direction) -> String {
    let suffix = match direction {
        Direction::Up => "[+]",
        Direction::Down => "[-]",
        Direction::Both => "",
    };
    quoted(name) + suffix
}

impl Network {
    /// The network under the priority classes that its file stores by this name, or that `text` lists.
    ///
    /// The list is bioLQM's: `:` parts the ranks, `/` the classes of a rank, and `,` the nodes that
    /// move at once. `A[+]` is A's rise alone, and `A[-]` its fall. The moves that are left out are
    /// made one at a time, in the rank that has a `*`, or else after all others.
    ///
    /// ```
    /// use tempolog_logical::Network;
    ///
    /// let network = Network::read("ring.bnet", b"a, !c\nb, a\nc, b")?.prioritised("a,b[+]:c")?;
    /// assert_eq!(network.priorities().map(|classes| classes.ranks().count()), Some(3));
    /// # Ok::<(), tempolog_logical::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A name is unknown, or a move is listed twice.
    pub fn prioritised(&self, text: &str) -> Result<Self, Diagnostic> {
        let stored = self.stored_priorities().find(|stored| stored.0 == unquoted(text));
        let priorities = match stored {
            Some((name, list)) => self.listed_priorities(list).map_err(|error| {
                let cause = error.message();
                Diagnostic::new(format!("the stored priorities `{name}` are faulty: {cause}"))
            })?,
            None => self.listed_priorities(text).map_err(|error| {
                match did_you_mean(text.trim(), self.stored_priorities().map(|stored| stored.0)) {
                    Some(help) => error.with_help(help),
                    None => error,
                }
            })?,
        };
        Ok(Self { priorities: Some(priorities.into()), ..self.clone() })
    }

    /// The priority classes in force. A perturbation keeps them.
    pub fn priorities(&self) -> Option<&Priorities> {
        self.priorities.as_deref()
    }

    /// The sets of priority classes that came with the network's file: each name, and its list.
    pub fn stored_priorities(&self) -> impl Iterator<Item = (&str, &str)> {
        pairs(&self.stored.priorities)
    }

    pub(crate) fn listed_priorities(&self, text: &str) -> Result<Priorities, Diagnostic> {
        let mut placed = vec![[false; 2]; self.nodes.len()];
        let (mut ranks, mut rest_at) = (Vec::<Rank>::new(), None);
        for (listed, span) in items(text, ":", 0) {
            let mut rank = Rank::default();
            for (class, span) in items(listed, "/", span.start()) {
                if class == "*" {
                    if rest_at.replace(ranks.len()).is_some() {
                        return Err(Diagnostic::new("only one rank can have `*`").at(span));
                    }
                    continue;
                }
                let members = self.members(class, span, &mut placed)?;
                match members.iter().all(|member| member.0 == members[0].0) {
                    true => rank.alone.extend(members),
                    false => rank.together.push(members),
                }
            }
            ranks.push(rank);
        }
        if ranks.is_empty() {
            return Err(Diagnostic::new("there are no priority classes in this list"));
        }
        let rest = placed.iter().enumerate().filter_map(|(node, placed)| match placed {
            [false, false] => Some((node, Direction::Both)),
            [false, true] => Some((node, Direction::Up)),
            [true, false] => Some((node, Direction::Down)),
            [true, true] => None,
        });
        let last = ranks.len();
        ranks.push(Rank::default());
        ranks[rest_at.unwrap_or(last)].alone.extend(rest);
        ranks.retain(|rank| !rank.alone.is_empty() || !rank.together.is_empty());
        let classes = ranks.into_iter().enumerate().flat_map(|(index, rank)| rank.classes(index));
        Ok(Priorities { classes: classes.collect() })
    }

    /// Reads one class. `placed` tells of each node whether its rise and its fall have a class.
    fn members(
        &self,
        class: &str,
        span: Span,
        placed: &mut [[bool; 2]],
    ) -> Result<Vec<(usize, Direction)>, Diagnostic> {
        let mut members = Vec::new();
        for (item, span) in items(class, ",", span.start()) {
            let (name, direction) = match (item.strip_suffix("[+]"), item.strip_suffix("[-]")) {
                (Some(name), _) => (name, Direction::Up),
                (_, Some(name)) => (name, Direction::Down),
                _ => (item, Direction::Both),
            };
            let node = self.index_of(name.trim()).map_err(|error| error.at(span))?;
            let [rise, fall] = &mut placed[node];
            if (*rise && direction.rises()) || (*fall && direction.falls()) {
                return Err(Diagnostic::new(format!("`{item}` is in two classes")).at(span));
            }
            *rise |= direction.rises();
            *fall |= direction.falls();
            members.push((node, direction));
        }
        Ok(members)
    }
}

/// The classes of one rank. Those of a single node make up one asynchronous class.
#[derive(Default)]
struct Rank {
    together: Vec<Vec<(usize, Direction)>>,
    alone: Vec<(usize, Direction)>,
}

impl Rank {
    fn classes(self, rank: usize) -> impl Iterator<Item = PriorityClass> {
        let together = self.together.into_iter().map(|members| (true, members));
        let all = together.chain([(false, self.alone)]).filter(|class| !class.1.is_empty());
        all.map(move |(synchronous, mut members)| {
            members.sort_by_key(|member| member.0);
            members.dedup_by(|later, kept| {
                let same = later.0 == kept.0;
                if same {
                    kept.1 = Direction::Both;
                }
                same
            });
            PriorityClass { rank, synchronous, members }
        })
    }
}
