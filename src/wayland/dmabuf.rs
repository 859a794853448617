//! `zwp_linux_dmabuf_v1` and `wp_linux_drm_syncobj_manager_v1`: buffers on the GPU, offered only while GLES draws.

use std::collections::BTreeMap;
use std::fs::File;
use std::os::fd::OwnedFd;

use smithay::backend::allocator::Buffer;
use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::drm::{DrmDeviceFd, DrmNode, NodeType};
use smithay::wayland::compositor;
use smithay::wayland::dmabuf::{
    DmabufData, DmabufFeedback, DmabufFeedbackBuilder, DmabufFeedbackData, DmabufGlobal, DmabufGlobalData,
    DmabufHandler, DmabufParamsData, DmabufState, ImportNotifier, SurfaceDmabufFeedbackState,
};
use smithay::wayland::drm_syncobj::{DrmSyncobjHandler, DrmSyncobjState, supports_syncobj_eventfd};
use wayland_protocols::wp::linux_dmabuf::zv1::server::zwp_linux_buffer_params_v1::{
    Error, Request, ZwpLinuxBufferParamsV1,
};
use wayland_protocols::wp::linux_dmabuf::zv1::server::zwp_linux_dmabuf_feedback_v1::{
    TrancheFlags, ZwpLinuxDmabufFeedbackV1,
};
use wayland_protocols::wp::linux_dmabuf::zv1::server::zwp_linux_dmabuf_v1::ZwpLinuxDmabufV1;
use wayland_server::protocol::wl_buffer::WlBuffer;
use wayland_server::protocol::wl_surface::WlSurface;
use wayland_server::{DisplayHandle, delegate_dispatch, delegate_global_dispatch};

use super::Frontend;
use super::object::{Call, Handled, Object, ensure};
use super::output::Heads;
use super::surface::{Surfaces, layer_of};
use crate::geometry::MAX_SIDE;
use crate::id::{DisplayId, LayerId};
use crate::render::Gpu;
use crate::scene::{Item, Picture, Source};

pub struct Dmabufs {
    handle: DisplayHandle,
    smithay: DmabufState,
    syncobj: Option<DrmSyncobjState>,
    gpu: Option<Gpu>,
    /// The advice for any surface. Without it, nothing is offered.
    feedback: Option<DmabufFeedback>,
    /// The surface that fills each display, and so is advised to draw what a plane can show.
    fillers: BTreeMap<DisplayId, LayerId>,
}

impl Dmabufs {
    pub(super) fn new(handle: &DisplayHandle) -> Self {
        Self {
            handle: handle.clone(),
            smithay: DmabufState::new(),
            syncobj: None,
            gpu: None,
            feedback: None,
            fillers: BTreeMap::new(),
        }
    }

    /// Starts taking the buffers that `gpu` can read. `card` is what shows the frames.
    pub fn accept(&mut self, gpu: Gpu, card: Option<&DrmDeviceFd>) {
        self.feedback = feedback_builder(&gpu).and_then(|builder| builder.build().ok());

        if let Some(feedback) = &self.feedback {
            self.smithay.create_global_with_default_feedback::<Frontend>(&self.handle, feedback);
            let device = gpu.node.and_then(open_render_node).or(card.cloned()).filter(supports_syncobj_eventfd);
            self.syncobj = device.map(|device| DrmSyncobjState::new::<Frontend>(&self.handle, device));
        }
        self.gpu = Some(gpu);
    }

    pub fn gpu_name(&self) -> Option<&str> {
        Some(&self.gpu.as_ref()?.name)
    }

    pub(super) fn advise(&mut self, display: DisplayId, picture: &Picture, heads: &Heads, surfaces: &Surfaces) {
        let Some(usual) = &self.feedback else { return };
        let fills =
            |item: &&Item| matches!(item.source, Source::Buffer { .. }) && item.bounds.encloses(picture.size.into());
        let filler = picture.items.first().filter(fills).map(|item| item.key.layer);

        let before = match filler {
            Some(layer) => self.fillers.insert(display, layer),
            None => self.fillers.remove(&display),
        };

        if before == filler {
            return;
        }

        if let Some(surface) = before.and_then(|layer| surfaces.get(layer)) {
            send_feedback(&surface.resource, usual);
        }

        if let Some(surface) = filler.and_then(|layer| surfaces.get(layer))
            && let Some(feedback) = self.feedback_for_planes(display, heads)
        {
            send_feedback(&surface.resource, &feedback);
        }
    }

    fn feedback_for_planes(&self, display: DisplayId, heads: &Heads) -> Option<DmabufFeedback> {
        let gpu = self.gpu.as_ref()?;
        let (card, formats) = heads.panel_of(display)?.scanout.as_ref()?;
        let formats = gpu.texture_formats().filter(|format| formats.contains(format));
        feedback_builder(gpu)?.add_preference_tranche(*card, Some(TrancheFlags::Scanout), formats).build().ok()
    }
}

fn send_feedback(surface: &WlSurface, feedback: &DmabufFeedback) {
    compositor::with_states(surface, |states| {
        if let Some(state) = SurfaceDmabufFeedbackState::from_states(states) {
            state.set_feedback(feedback);
        }
    });
}

fn feedback_builder(gpu: &Gpu) -> Option<DmabufFeedbackBuilder> {
    let formats: Vec<_> = gpu.texture_formats().collect();
    gpu.node.filter(|_| !formats.is_empty()).map(|node| DmabufFeedbackBuilder::new(node.dev_id(), formats))
}

fn open_render_node(node: DrmNode) -> Option<DrmDeviceFd> {
    let file = File::options().read(true).write(true).open(node.dev_path_with_type(NodeType::Render)?).ok()?;
    Some(DrmDeviceFd::new(OwnedFd::from(file).into()))
}

impl DmabufHandler for Frontend {
    fn dmabuf_state(&mut self) -> &mut DmabufState {
        &mut self.dmabufs.smithay
    }

    fn dmabuf_imported(&mut self, _: &DmabufGlobal, dmabuf: Dmabuf, notifier: ImportNotifier) {
        let fits = dmabuf.size().w.max(dmabuf.size().h) <= MAX_SIDE;
        if fits && self.dmabufs.gpu.as_ref().is_some_and(|gpu| gpu.can_read(&dmabuf)) {
            _ = notifier.successful::<Self>();
        } else {
            notifier.failed();
        }
    }

    fn new_surface_feedback(&mut self, surface: &WlSurface, _: &DmabufGlobal) -> Option<DmabufFeedback> {
        let (display, _) = self.dmabufs.fillers.iter().find(|(_, layer)| **layer == layer_of(surface))?;
        self.dmabufs.feedback_for_planes(*display, &self.outputs.heads)
    }
}

impl Object<ZwpLinuxBufferParamsV1> for DmabufParamsData {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwpLinuxBufferParamsV1>, request: Request) -> Handled {
        // smithay would go on with such a size, and panic as it names some such formats.
        if let Request::Create { width, height, format, .. } | Request::CreateImmed { width, height, format, .. } =
            request
        {
            let mut offered = frontend.dmabufs.gpu.iter().flat_map(Gpu::texture_formats);
            let is_offered = offered.any(|known| known.code as u32 == format);

            ensure(width > 0 && height > 0, Error::InvalidDimensions, "a buffer's sides must be above 0")?;
            ensure(is_offered, Error::InvalidFormat, "a buffer's format must be one of those offered")?;
        }

        call.pass_to::<DmabufState, _>(frontend, self, request)
    }
}

impl DrmSyncobjHandler for Frontend {
    fn drm_syncobj_state(&mut self) -> Option<&mut DrmSyncobjState> {
        self.dmabufs.syncobj.as_mut()
    }
}

delegate_global_dispatch!(Frontend: [ZwpLinuxDmabufV1: DmabufGlobalData] => DmabufState);
delegate_dispatch!(Frontend: [ZwpLinuxDmabufV1: DmabufData] => DmabufState);
delegate_dispatch!(Frontend: [ZwpLinuxDmabufFeedbackV1: DmabufFeedbackData] => DmabufState);
delegate_dispatch!(Frontend: [WlBuffer: Dmabuf] => DmabufState);
smithay::delegate_drm_syncobj!(Frontend);
