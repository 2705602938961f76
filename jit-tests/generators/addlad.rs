use super::Dice;

/// Cell 1000 + n is made to hold n. Cell 0 is 2 and the next few are 0, as a table of "is it zero?".
pub fn program(dice: &mut Dice) -> String {
    let body = block(dice, 0);
    let mut text = String::from("0,-1; 0,-1; 1001,-1;\n");
    let mut needed: Vec<usize> = body
        .iter()
        .filter_map(|line| line.split([',', ';']).nth(1)?.parse().ok())
        .filter(|&cell| cell > 1001)
        .collect();
    needed.sort_unstable();
    needed.dedup();
    for cell in needed {
        let doublings = (0..8).rev().map(|bit| {
            format!(
                "{cell},{cell};{}",
                if (cell - 1000) >> bit & 1 == 1 { format!("{cell},-1;") } else { String::new() }
            )
        });
        text += &(doublings.collect::<String>() + "\n");
    }
    text + &body.join("\n")
}

fn block(dice: &mut Dice, depth: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for _ in 0..dice.count(12) {
        match dice.feature(if depth < 3 { &[8, 3, 2, 2, 1, 3, 5] } else { &[8, 3, 2, 2] }) {
            0 => lines.push(format!("{},{};", cell(dice), source(dice))),
            1 => lines.push(format!("[{}],{};", cell(dice), source(dice))),
            2 => lines.extend(vec![format!("{0},{0};", cell(dice)); dice.pick(&[3, 7, 8, 8])]),
            3 => lines.push(format!("{},{};", dice.pick(&[-1, -1, -2]), source(dice))),
            4 => lines.push(format!("{},{};", dice.pick(&[-3, -3, -4]), source(dice))),
            5 => {
                let skipped = block(dice, depth + 2);
                lines.extend([format!("-3,[{}];", cell(dice)), format!("-3,{};", 1001 + skipped.len().min(254))]);
                lines.extend(skipped);
            }
            _ => {
                let (counter, body) = (400 + depth, block(dice, depth + 1));
                lines.extend(vec![format!("{counter},{counter};"); 8]);
                lines.push(format!("{counter},{};", 1002 + dice.below(30)));
                let back = format!("-4,{};", 1002 + body.len().min(253));
                lines.extend(body.into_iter().chain([format!("{counter},1255;"), format!("-3,[{counter}];"), back]));
            }
        }
    }
    lines
}

fn cell(dice: &mut Dice) -> usize {
    dice.pick(&[200, 201, 255, 256, 300, 301, 302, 303])
}

fn source(dice: &mut Dice) -> String {
    match dice.feature(&[6, 3, 3, 2, 1]) {
        0 => cell(dice).to_string(),
        1 => format!("[{}]", cell(dice)),
        2 => dice.pick(&[1001, 1002, 1003, 1128, 1255, 400, 401]).to_string(),
        3 => dice.pick(&[-1, -1, -3, -4]).to_string(),
        _ => "-2".into(),
    }
}
