//! Keeps the picture between frames. Laying out an irregular network takes longer than a frame, so
//! it runs on another thread while the old picture stays on the screen.

use std::time::{Duration, Instant};

use ratatui::layout::Size;

use super::{Picture, Request, Subject, choose};
use crate::job::Job;
use crate::network::layout::LayoutKind;
use crate::tui::graph::Camera;

#[derive(Default)]
pub struct PictureCache {
    pub latest: Option<Picture>,
    /// How long a frame waits for a new picture.
    pub wait: Duration,
    /// The request that `latest` answers, or that the job `next` is working on.
    request: Option<Request>,
    next: Option<Job<Picture>>,
}

impl PictureCache {
    /// Requests a picture in the first of `sizes` that the network fits in. The request is ignored
    /// while another picture is being made.
    pub fn refresh(&mut self, subject: Subject, layout: LayoutKind, sizes: Vec<Size>) {
        let request = Request { sizes, layout, colored: subject.colored };
        if self.next.is_some() || self.request.as_ref() == Some(&request) {
            return;
        }
        self.request = Some(request.clone());
        let system = subject.system.clone();
        let metrics = subject.metrics.clone();
        self.next = Some(Job::spawn(move |_| {
            let subject = Subject { system: &system, metrics: &metrics, colored: request.colored };
            let (size, labels, drawing) = choose(subject, &request);
            Ok(Picture { size, labels, drawing, camera: Camera::default() })
        }));
        self.poll(Instant::now());
    }

    /// Returns when to poll next, or `None` if no picture is being made.
    pub fn due(&self) -> Option<Instant> {
        self.next.as_ref().map(|job| job.due)
    }

    /// Collects the new picture if it is ready, and returns whether it was.
    pub fn poll(&mut self, now: Instant) -> bool {
        let made = self.next.as_mut().and_then(|job| job.poll_until(self.wait, now));
        made.map(|made| (self.next, self.latest) = (None, made.ok())).is_some()
    }
}
