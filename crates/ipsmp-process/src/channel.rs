//! Messages from a child to its parent: postcard values over a pipe, each behind its length.

use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::marker::PhantomData;
use std::os::fd::{AsFd, BorrowedFd};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::ending::Ending;
use crate::system;

/// The child's end of the channel.
pub struct Sender<M> {
    pipe: PipeWriter,
    message: PhantomData<fn(M)>,
}

/// The parent's end. It never blocks, so a child that stops in the middle of a message holds nobody up.
pub(crate) struct Receiver<M> {
    pipe: PipeReader,
    buffer: Vec<u8>,
    consumed: usize,
    closed: bool,
    message: PhantomData<fn() -> M>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Frame<M> {
    /// From now on, the child dies with its parent.
    Started,
    Message(M),
    Last(Ending),
}

const LENGTH_BYTES: usize = size_of::<usize>();

/// More than a pipe holds, so that one read drains it, yet little enough that no child starves the others.
const READ_LIMIT: u64 = 4 << 20;

pub(crate) fn channel<M>() -> io::Result<(Sender<M>, Receiver<M>)> {
    let (reader, writer) = io::pipe()?;
    system::set_nonblocking(reader.as_fd())?;
    let receiver = Receiver { pipe: reader, buffer: Vec::new(), consumed: 0, closed: false, message: PhantomData };
    Ok((Sender { pipe: writer, message: PhantomData }, receiver))
}

impl<M: Serialize> Sender<M> {
    /// Waits while the pipe is full. Ends this process if the parent no longer listens.
    pub fn send(&mut self, message: &M) {
        self.send_frame(&Frame::Message(message));
    }

    pub(crate) fn send_frame(&mut self, frame: &Frame<&M>) {
        let mut bytes = postcard::to_extend(frame, vec![0; LENGTH_BYTES]).expect("postcard can encode the message");
        let length = bytes.len() - LENGTH_BYTES;
        bytes[..LENGTH_BYTES].copy_from_slice(&length.to_ne_bytes());
        if self.pipe.write_all(&bytes).is_err() {
            system::exit(1);
        }
    }
}

impl<M: DeserializeOwned> Receiver<M> {
    /// Reads what has arrived.
    pub(crate) fn fill(&mut self) {
        self.buffer.drain(..std::mem::take(&mut self.consumed));
        self.closed = match (&self.pipe).take(READ_LIMIT).read_to_end(&mut self.buffer) {
            Ok(count) => (count as u64) < READ_LIMIT,
            Err(error) => error.kind() != io::ErrorKind::WouldBlock,
        };
    }

    /// The next frame, if all of it has been read.
    pub(crate) fn next_frame(&mut self) -> Option<Frame<M>> {
        let (length, rest) = self.buffer[self.consumed..].split_first_chunk()?;
        let body = rest.get(..usize::from_ne_bytes(*length))?;
        self.consumed += LENGTH_BYTES + body.len();
        let unreadable = |error| Frame::Last(Ending::Failed(format!("its message could not be decoded: {error}")));
        Some(postcard::from_bytes(body).unwrap_or_else(unreadable))
    }
}

impl<M> Receiver<M> {
    pub(crate) fn has_unread_bytes(&self) -> bool {
        self.consumed < self.buffer.len()
    }

    /// The pipe, while more can come from it.
    pub(crate) fn open_pipe(&self) -> Option<BorrowedFd<'_>> {
        (!self.closed).then(|| self.pipe.as_fd())
    }
}
