use super::Dice;

/// By the position in a quadraset: plain commands, and then those that lock, swap or reset.
const PLAIN: [&str; 4] = ["<>di1234pu", "abcdABCD1234<=ijkIJKLMNpqrvPQV", "oooi", "smp1234ASDMabcdefghijBCEFGHIJKU"];
/// Those that a loop may have and still be done at once, if they undo one another.
const BLIND: [&str; 4] = ["di.", "Ii1<pJj", ".", "AScd"];
const WILD: [&str; 4] = ["|--STRI8", "hH8oO", "12345678abcdefghabcdLUSWITCH", "klnP8"];

/// Ways to add to m1. The last four depend on m2.
const CHANGES: [(usize, char); 9] =
    [(1, '1'), (1, '<'), (1, '<'), (1, '<'), (1, '<'), (3, 'A'), (3, 'S'), (1, 'p'), (1, 'Q')];

pub fn program(dice: &mut Dice) -> String {
    let mut writer =
        Writer { dice, text: String::new(), label: None, limit: 9999, commands: ['.'; 24], column: 0, labels: 0 };
    writer.end_row("----", None);
    let label = writer.place_label();
    writer.block(0);
    writer.limited_jump(label);
    writer.end_row("---.", None);
    writer.text
}

struct Writer<'a> {
    dice: &'a mut Dice,
    text: String,
    label: Option<u32>,
    limit: usize,
    commands: [char; 24],
    column: usize,
    labels: u32,
}

impl Writer<'_> {
    fn block(&mut self, depth: u32) {
        for _ in 0..self.dice.count(if depth == 0 { 12 } else { 5 }) {
            let weights: &[usize] = if depth < 3 {
                &[8, 4, 4, 2, 2, 2, 2, 2, 2, 4, 2, 2, 2, 2, 2, 3, 2, 2, 2, 2, 2]
            } else {
                &[8, 4, 4, 2]
            };
            match self.dice.feature(weights) {
                0 => self.any_of(PLAIN),
                1 => self.add_to_cell(),
                2 => self.shift(),
                3 => self.any_of(WILD),
                4 => self.change_mask(),
                5 => self.swap(),
                6 => self.run_in_two_dimensions(),
                7 => self.computed_jump(),
                8 => self.scan(),
                9 => self.transfer(depth),
                10 => self.skip(depth),
                11 => self.counted_loop(depth),
                12 => self.limited_loop(depth),
                13 => self.few_laps(depth),
                14 => self.locked(depth),
                15 => self.limited_row(),
                16 => self.subroutines(depth),
                17 => self.copy_label(),
                18 => self.varying_run(),
                19 => self.varying_reset(),
                _ => {
                    self.emit(3, 'm');
                    self.block(depth + 1);
                    self.emit_one_of(3, "p1234");
                }
            }
        }
    }

    fn any_of(&mut self, table: [&str; 4]) {
        for _ in 0..=self.dice.below(3) {
            let position = self.dice.below(4);
            self.emit_one_of(position, table[position]);
        }
    }

    fn add_to_cell(&mut self) {
        let ((position, change), count) = (self.dice.pick(&CHANGES), self.dice.pick(&[1, 1, 1, 2, 3]));
        self.emit(1, '=');
        (0..count).for_each(|_| self.emit(position, change));
        self.emit(1, '=');
    }

    fn shift(&mut self) {
        self.emit_one_of(0, "<>");
    }

    /// Leaves the same in m2.
    fn set_m1(&mut self, value: usize) {
        self.emit(1, 'i');
        self.emit(3, 'I');
        (0..value).for_each(|_| self.emit(1, '1'));
        self.emit(1, 'i');
    }

    fn change_mask(&mut self) {
        // The top bit would mask every jump, and with it the end.
        self.emit(1, 'j');
        let bits = self.dice.pick(&[0, 1, 2, 6, 9]);
        self.set_m1(bits);
        self.emit(1, 'J');
        self.emit(3, 'E');
        self.emit(1, 'o');
    }

    fn swap(&mut self) {
        let [rows, one, further] = [0, 2, 0].map(|least| least + self.dice.below(4));
        self.set_m1(rows);
        self.emit(1, 'j');
        self.set_m1(one);
        (0..further).for_each(|_| self.emit(1, '1'));
        self.emit_one_of(2, "SSWITCH");
    }

    fn run_in_two_dimensions(&mut self) {
        for copy in ['j', 'k', 'l', 'm', 'i'] {
            if copy != 'j' || !self.dice.one_in(4) {
                let value = self.dice.below(5);
                self.set_m1(value);
                self.emit(1, copy);
            }
        }
        let ending = ["0001N", "12345678ag", "1234g", "ijklmno"].map(|letters| self.dice.letter(letters));
        let target = self.dice.one_in(2).then_some(1);
        self.end_row(&String::from_iter(ending), target);
    }

    /// Sets m1 to the bits `mask` of something that changes from lap to lap.
    fn set_m1_from_state(&mut self, mask: usize) {
        self.set_m1(mask);
        self.emit(1, '7');
        self.emit_one_of(1, "NNNAKL");
        self.emit(3, 'E');
    }

    fn varying_run(&mut self) {
        let pattern = self.dice.letter("ijklmmno");
        let pushed = if pattern == 'm' { self.dice.pick(&[6, 6, 6, 3]) } else { 0 };
        for _ in 0..pushed {
            let mask = self.dice.pick(&[3, 7, 15]);
            self.set_m1_from_state(mask);
            self.emit(3, 'm');
        }
        for (copy, mask) in [('j', 15), ('k', 3), ('l', 7), ('m', 3), ('i', 3)] {
            self.set_m1_from_state(mask);
            self.emit(1, copy);
        }
        let ending = ["0002", "12345678c", "1234b"].map(|letters| self.dice.letter(letters));
        let target = self.dice.one_in(2).then_some(1);
        self.end_row(&format!("{}{pattern}", String::from_iter(ending)), target);
    }

    fn copy_label(&mut self) {
        for (copy, mask) in [(Some('j'), 15), (None, 7), (None, 15)] {
            if self.dice.one_in(3) {
                let value = self.dice.below(10);
                self.set_m1(value);
            } else {
                self.set_m1_from_state(mask);
            }
            match copy {
                Some(copy) => self.emit(1, copy),
                None => self.emit(3, 'm'),
            }
        }
        self.emit(3, '2');
        self.emit(3, '1');
        self.emit_one_of(0, "STRI");
    }

    /// Each returns through a table of jumps. A later one may call an earlier one, or itself for a while.
    fn subroutines(&mut self, depth: u32) {
        let [main, table, end] = [(); 3].map(|()| self.new_label());
        let (mut entries, mut returns) = (Vec::new(), Vec::new());
        self.end_row("011L", Some(main));
        for _ in 0..=self.dice.below(3) {
            let entry = self.place_label();
            self.between_calls(depth);
            if self.dice.one_in(6) {
                let after = self.new_label();
                self.set_m1_from_state(3);
                self.end_row("111L", Some(after));
                self.call(&[entry], &mut returns);
                self.end_row("----", None);
                self.label = Some(after);
            } else if !entries.is_empty() {
                self.call(&entries, &mut returns);
            }
            self.emit(3, '1');
            if self.dice.one_in(4) {
                self.end_row("----", None);
            }
            self.end_row("011J", Some(table));
            entries.push(entry);
        }
        self.label = Some(main);
        for _ in 0..2 + self.dice.below(3) {
            self.call(&entries, &mut returns);
            self.between_calls(depth);
        }
        self.end_row("011L", Some(end));
        self.label = Some(table);
        self.end_row("011L", Some(end));
        returns.into_iter().for_each(|label| self.end_row("011L", Some(label)));
        self.label = Some(end);
    }

    fn call(&mut self, entries: &[u32], returns: &mut Vec<u32>) {
        returns.push(self.new_label());
        self.set_m1(returns.len());
        self.emit(3, 'm');
        let entry = self.dice.pick(entries);
        self.end_row("011L", Some(entry));
        self.label = returns.last().copied();
    }

    /// Mostly leaves the stack as it is.
    fn between_calls(&mut self, depth: u32) {
        match self.dice.below(8) {
            0 => self.block(depth + 3),
            1 => self.emit_one_of(3, "ghijms1"),
            2 => "sgg4".chars().for_each(|command| self.emit(3, command)),
            3 => self.limited_row(),
            _ => self.add_to_cell(),
        }
    }

    fn limited_loop(&mut self, depth: u32) {
        let label = self.place_label();
        if self.dice.one_in(2) {
            self.block(depth + 1)
        } else {
            self.add_to_cell()
        }
        self.limited_jump(label);
        if !self.dice.one_in(3) {
            self.set_m1(1);
            self.emit_one_of(3, "llllnk");
        }
    }

    /// A row that repeats itself, and mostly a `k` that lets it do so again.
    fn limited_row(&mut self) {
        self.end_row("----", None);
        self.limit = self.dice.pick(&[0, 1, 2, 5, 12, 17, 60]);
        match self.dice.below(6) {
            0 | 1 => self.shift(),
            2 | 3 => self.add_to_cell(),
            4 => self.any_of(PLAIN),
            _ => self.any_of(WILD),
        }
        let ending = self.dice.pick(&["011=", "011=", "011=", "011=", "g11=", "111=", "032=", "0ab=", "----"]);
        self.end_row(ending, None);
        if !self.dice.one_in(4) {
            self.emit(3, 'k');
        }
    }

    fn varying_reset(&mut self) {
        self.limited_row();
        self.set_m1_from_state(7);
        self.emit_one_of(3, "lln");
    }

    fn computed_jump(&mut self) {
        if !self.dice.one_in(4) {
            self.set_m1(3);
            self.emit_one_of(1, "JKLA");
            self.emit(3, 'E');
            self.emit(1, '1');
        }
        let ending =
            ["000123NYMLaB", "112345678ac", "1234ac", "DDDD>123+J*-/U<=a"].map(|letters| self.dice.letter(letters));
        self.end_row(&String::from_iter(ending), None);
        for _ in 0..4 {
            self.any_of(PLAIN);
            self.end_row("----", None);
        }
    }

    fn scan(&mut self) {
        let (way, stride) = (self.dice.letter("<>"), self.dice.pick(&[1, 1, 2, 3, 5]));
        self.while_cell(|writer| (0..stride).for_each(|_| writer.emit(0, way)));
    }

    fn transfer(&mut self, depth: u32) {
        self.add_to_cell();
        self.while_cell(|writer| {
            let ((there, back), distance) = (writer.dice.pick(&[('>', '<'), ('<', '>')]), writer.dice.below(4));
            writer.add_to_cell();
            for _ in 0..distance {
                writer.emit(0, there);
                match writer.dice.below(8) {
                    0 | 1 if depth < 3 => writer.transfer(depth + 1),
                    2 => writer.any_of(PLAIN),
                    3 => writer.any_of(BLIND),
                    _ => writer.add_to_cell(),
                }
            }
            (usize::from(writer.dice.one_in(12))..distance).for_each(|_| writer.emit(0, back));
        });
    }

    /// Tests as translated Brainfuck does, with m7 standing for 0.
    fn while_cell(&mut self, body: impl FnOnce(&mut Self)) {
        let after = self.new_label();
        self.end_row("N11L", Some(after));
        let start = self.place_label();
        body(self);
        let condition = self.dice.letter("gggggggggMLYbB");
        self.end_row(&format!("{condition}11L"), Some(start));
        self.label = Some(after);
    }

    fn skip(&mut self, depth: u32) {
        let (after, condition) = (self.new_label(), self.dice.letter("123NYMLbC"));
        self.end_row(&format!("{condition}11L"), Some(after));
        self.block(depth + 2);
        self.end_row("----", None);
        self.label = Some(after);
    }

    fn counted_loop(&mut self, depth: u32) {
        let (counter, start) = (self.dice.letter("56"), self.place_label());
        self.block(depth + 2);
        (0..self.dice.pick(&[1, 1, 3, 4])).for_each(|_| self.emit(1, counter));
        self.end_row(&format!("{counter}11L"), Some(start));
    }

    /// Counts m6 up to 0 from a little below, so that the laps are known.
    fn few_laps(&mut self, depth: u32) {
        self.set_m1(0);
        (0..1 + self.dice.below(10)).for_each(|_| self.emit(1, '<'));
        self.emit(1, 'm');
        let start = self.place_label();
        if self.dice.one_in(4) {
            self.block(depth + 2)
        } else {
            self.any_of(PLAIN)
        }
        self.emit(1, '6');
        self.end_row("611L", Some(start));
    }

    /// The cell draws the locks, so new ones turn up after the loop has been compiled.
    fn locked(&mut self, depth: u32) {
        self.add_to_cell();
        self.emit(2, 'L');
        if self.dice.one_in(4) {
            self.block(depth + 2)
        } else {
            self.any_of(PLAIN)
        }
        self.emit(2, 'U');
    }

    fn limited_jump(&mut self, label: u32) {
        self.end_row("----", None);
        self.limit = self.dice.pick(&[0, 1, 3, 8, 20, 40]);
        self.end_row("011L", Some(label));
    }

    fn new_label(&mut self) -> u32 {
        self.labels += 1;
        self.labels
    }

    fn place_label(&mut self) -> u32 {
        self.end_row("----", None);
        let label = self.new_label();
        *self.label.insert(label)
    }

    fn emit_one_of(&mut self, position: usize, letters: &str) {
        let command = self.dice.letter(letters);
        self.emit(position, command);
    }

    fn emit(&mut self, position: usize, command: char) {
        self.column += (position + 4 - self.column % 4) % 4;
        if self.column >= self.commands.len() {
            self.end_row("----", None);
            self.column = position;
        }
        self.commands[self.column] = command;
        self.column += 1;
    }

    fn end_row(&mut self, ending: &str, target: Option<u32>) {
        let [label, target] =
            [self.label.take(), target].map(|label| label.map_or("........".into(), |label| format!("L{label:07}")));
        let limit = if self.text.is_empty() { 1 } else { self.limit };
        let quadrasets: Vec<String> = self.commands.chunks(4).map(String::from_iter).collect();
        self.text += &format!("{label} {limit:04} {} {ending} {target} [ {:28} ]\n", quadrasets.join(" "), "");
        (self.limit, self.commands, self.column) = (9999, ['.'; 24], 0);
    }
}
