//! Counting a text file's rows without regard to quotes, to check another reader's count.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Result};

/// The lines that have at least this many fields.
pub fn count_full(path: &str, separator: u8, fields: usize) -> Result<usize> {
    let mut file = BufReader::with_capacity(1 << 18, File::open(path)?);
    let (mut line, mut count) = (Vec::new(), 0);
    while file.read_until(b'\n', &mut line)? > 0 {
        count += usize::from(occurrences(&line, separator) + 1 >= fields);
        line.clear();
    }
    Ok(count)
}

/// Whether any line has an odd number of quotation marks, and so leaves a field open.
pub fn has_open_quote(path: &str) -> Result<bool> {
    let (mut file, mut buffer) = (File::open(path)?, vec![0; 1 << 18]);
    let mut open = false;
    loop {
        let length = file.read(&mut buffer)?;
        if length == 0 {
            return Ok(false);
        }
        if !open && occurrences(&buffer[..length], b'"') == 0 {
            continue;
        }
        for &byte in &buffer[..length] {
            open ^= byte == b'"';
            if open & (byte == b'\n') {
                return Ok(true);
            }
        }
    }
}

/// Short runs are summed as bytes, which the compiler turns into vector instructions.
fn occurrences(bytes: &[u8], wanted: u8) -> usize {
    let in_run = |run: &[u8]| run.iter().map(|&byte| u8::from(byte == wanted)).sum::<u8>();
    bytes.chunks(192).map(|run| usize::from(in_run(run))).sum()
}
