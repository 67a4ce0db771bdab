//! Unpacks gzip files, and refuses other packed or binary files with a message that names their
//! kind.

use std::io::Read;

use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result};

/// For each kind of binary file: the offset and the bytes of its signature, its description, and
/// the remedy.
const BINARY: [(usize, &[u8], &str, &str); 9] = [
    (0, b"PK\x03\x04", "a zip archive or a workbook", "unzip it, or save the sheet as CSV"),
    (0, b"\xd0\xcf\x11\xe0", "an Office document", "save the sheet as CSV"),
    (4, b"1AY&SY", "packed with bzip2", "unpack it with `bunzip2 -k FILE`"),
    (0, b"\xfd7zXZ\0", "packed with xz", "unpack it with `unxz -k FILE`"),
    (0, b"\x28\xb5\x2f\xfd", "packed with zstd", "unpack it with `unzstd FILE`"),
    (257, b"ustar\0", "a tar archive", "unpack it with `tar -xf FILE`"),
    (257, b"ustar  \0", "a tar archive", "unpack it with `tar -xf FILE`"),
    (0, b"\x80\x04\x95", "a Python pickle", "save the graph with `networkx.write_gml` instead"),
    (0, b"\x80\x05\x95", "a Python pickle", "save the graph with `networkx.write_gml` instead"),
];

/// Returns the content of the file called `name`. A gzip file is unpacked, up to `most` bytes.
pub fn unpack(name: &str, mut bytes: Vec<u8>, most: u64) -> Result<Vec<u8>> {
    if bytes.starts_with(b"\x1f\x8b") {
        let packed = std::mem::take(&mut bytes);
        MultiGzDecoder::new(&packed[..]).take(most).read_to_end(&mut bytes).map_err(|cause| {
            let error = Error::new(format!("{name} is a damaged gzip file: {cause}"));
            error.help("fetch it or pack it again")
        })?;
    }
    let has = |offset: usize, mark| bytes.get(offset..).is_some_and(|rest| rest.starts_with(mark));
    match BINARY.iter().find(|(offset, mark, ..)| has(*offset, mark)) {
        Some((.., kind, help)) => {
            Err(Error::new(format!("{name} is not a text file: it is {kind}")).help(*help))
        }
        None => Ok(bytes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(bytes: &[u8]) -> Vec<u8> {
        let mut packed = Vec::new();
        flate2::read::GzEncoder::new(bytes, Default::default()).read_to_end(&mut packed).unwrap();
        packed
    }

    #[test]
    fn every_member_is_unpacked_up_to_the_limit() {
        let two = [packed(b"a b\n"), packed(b"b c\n")].concat();
        assert_eq!(unpack("f", two, 100).unwrap(), b"a b\nb c\n");
        assert_eq!(unpack("f", packed(&[b'a'; 100_000]), 1000).unwrap().len(), 1000);
    }

    #[test]
    fn a_cut_file_and_other_kinds_are_named() {
        let whole = packed(b"a b\nb c\n");
        let tar = packed(&[&[0; 257][..], b"ustar\0"].concat());
        for (bytes, kind) in [
            (&whole[..whole.len() - 3], "damaged gzip"),
            (b"BZh91AY&SY..", "bzip2"),
            (&tar, "tar archive"),
        ] {
            assert!(unpack("f", bytes.to_vec(), 1000).unwrap_err().headline().contains(kind));
        }
    }
}
