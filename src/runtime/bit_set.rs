//! Sets of small numbers, with a bit for each.

#[derive(Clone, Copy, Debug, Default)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    #[inline]
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    pub fn contains(self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    pub fn iter(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| self.contains(byte))
    }
}

/// It grows as far as its greatest member.
#[derive(Debug, Default)]
pub struct BitSet {
    words: Vec<u64>,
}

impl BitSet {
    pub fn insert(&mut self, index: u32) {
        let word = index as usize / 64;
        if word >= self.words.len() {
            self.words.resize(word + 1, 0);
        }
        self.words[word] |= 1 << (index % 64);
    }

    #[inline]
    pub fn contains(&self, index: u32) -> bool {
        self.words.get(index as usize / 64).is_some_and(|word| word >> (index % 64) & 1 != 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        (0..).step_by(64).zip(&self.words).flat_map(|(first, &word)| members(word).map(move |bit| first + bit))
    }

    pub fn ranked(self) -> RankedSet {
        let totals = self.words.iter().scan(0, |total, word| {
            *total += word.count_ones();
            Some(*total)
        });
        RankedSet { before: [0].into_iter().chain(totals).collect(), words: self.words }
    }
}

/// It can count and find its members, in a fifth of a byte for each index.
#[derive(Debug, Default)]
pub struct RankedSet {
    words: Vec<u64>,
    /// How many members come before each word, and before the end.
    before: Vec<u32>,
}

impl RankedSet {
    /// How many members are `index` or less.
    #[inline]
    pub fn rank(&self, index: u32) -> u32 {
        let word = (index as usize / 64).min(self.words.len());
        self.before[word] + self.words.get(word).map_or(0, |bits| (bits << (63 - index % 64)).count_ones())
    }

    /// The member that has `number` others before it.
    pub fn select(&self, number: u32) -> Option<u32> {
        let word = self.before.partition_point(|&before| before <= number).checked_sub(1)?;
        let bit = members(*self.words.get(word)?).nth((number - self.before[word]) as usize)?;
        Some(word as u32 * 64 + bit)
    }
}

fn members(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(lowest)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rank_and_select_undo_each_other() {
        let (members, mut set) = ([0, 63, 64, 300, 301], BitSet::default());
        members.into_iter().for_each(|member| set.insert(member));
        assert!(set.iter().eq(members));
        let set = set.ranked();
        for (number, member) in (0..).zip(members) {
            assert_eq!((set.select(number), set.rank(member)), (Some(member), number + 1));
        }
        assert_eq!((set.select(5), set.rank(299), set.rank(9999)), (None, 3, 5));
    }
}
