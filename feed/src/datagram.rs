//! The fixed buffer behind each packet builder.

use crate::codec::EncodeError;

/// Room for a header, then the messages so far.
pub(crate) struct Buffer {
    bytes: Box<[u8]>,
    header_len: usize,
    len: usize,
}

impl Buffer {
    pub(crate) fn new(header_len: usize, max_len: u16) -> Self {
        let bytes = vec![0; header_len.max(max_len.into())].into();
        Self { bytes, header_len, len: header_len }
    }

    /// The next `len` bytes, for the caller to fill.
    #[inline]
    pub(crate) fn claim(&mut self, len: usize) -> Result<&mut [u8], EncodeError> {
        if len > self.bytes.len() - self.header_len {
            return Err(EncodeError::TooLong);
        }
        let room = self.bytes[self.len..].get_mut(..len).ok_or(EncodeError::Full)?;
        self.len += len;
        Ok(room)
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The datagram with its header still to write, or `None` if it has no message. Starts anew.
    #[inline]
    pub(crate) fn take(&mut self) -> Option<&mut [u8]> {
        let len = std::mem::replace(&mut self.len, self.header_len);
        (len > self.header_len).then(|| &mut self.bytes[..len])
    }
}
