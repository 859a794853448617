//! Lays out a display's windows from the top down, each against the insets of those above it.

use fanlight_protocol::{
    Configuration, Frames, Gravity, InsetsSource, InsetsTypes, LayoutParams, PrivateFlags, Visibility, WindowInsets,
    WindowType, WindowingMode,
};

use super::WindowManager;
use super::display::DisplayContent;
use super::frames::{self, Inputs};
use super::hidden::Hidden;
use super::insets::Source;
use super::tree::Container;
use super::window::{WindowKind, is_full_size};
use crate::geometry::Size;
use crate::id::{DisplayId, WindowId};

impl WindowManager {
    /// The frames that a new window in this container would get, so that an ordinary client
    /// can be told its size before it has a window.
    pub fn preview_frames(&self, container: Container, params: &LayoutParams) -> Frames {
        let content = self.display_holding(container);
        let configuration = self.tree.configuration(container);
        let is_anchored =
            |source: &Source| source.provider.and_then(|id| self.window(id)).is_some_and(|own| own.anchoring.is_some());

        let is_lasting = |source: &&Source| {
            (source.insets_type != InsetsTypes::IME || is_anchored(source))
                && sees_type(params, &configuration, source.insets_type)
        };

        let shown = |source: &Source| Source { visible: true, ..source.clone() };
        let sources: Vec<Source> = content.sources.iter().filter(is_lasting).map(shown).collect();

        frames::compute(&inputs(content, params, &configuration, &sources))
    }

    pub(super) fn lay_out(&mut self, display: DisplayId, stack: &[WindowId]) {
        let content = &self.displays[&display];
        let mut sources: Vec<Source> = Source::cutouts(content.info.cutout, content.bounds()).collect();

        // Each window, with how many of the sources are above it.
        let mut order = Vec::with_capacity(stack.len());
        for id in self.order_for_insets(display, stack).into_iter().rev() {
            order.push((id, sources.len()));
            if !self.windows[id].params.provided_insets.is_empty() {
                self.lay_out_window(id, display, &sources);
                sources.extend(self.sources_of(id, display));
            }
        }

        // The strips of anchored windows count for apps whatever the order, so they go first.
        let strips = self.lay_out_anchored(display, stack, &sources);
        let strip_count = strips.len();
        let sources = [strips, sources].concat();
        self.set_sources(display, sources.clone());

        // Sub-windows go last, as they are placed against their parents.
        order.retain(|(id, _)| self.windows[*id].anchoring.is_none());
        order.sort_by_key(|(id, _)| self.windows[*id].parent.is_some());

        for (id, above) in order {
            let params = &self.windows[id].params;
            let sees_all = params.private_flags.contains(PrivateFlags::RECEIVE_INSETS_IGNORING_Z_ORDER);
            let first = if params.provided_insets.is_empty() { 0 } else { strip_count };

            self.lay_out_window(
                id,
                display,
                &sources[first..if sees_all { sources.len() } else { strip_count + above }],
            );
        }
    }

    /// A maximised task follows the room that the bars leave.
    fn set_sources(&mut self, display: DisplayId, sources: Vec<Source>) {
        let content = self.display_mut(display);
        let before = content.floating_area(true);
        content.sources = sources;

        if content.floating_area(true) != before {
            let maximized: Vec<_> = self.tasks_on(display).filter(|task| self.tasks[*task].is_maximized).collect();
            for task in maximized {
                self.resolve_task(task);
            }
        }
    }

    /// Wherever the input method is drawn, its insets start at its layering target.
    fn order_for_insets(&self, display: DisplayId, stack: &[WindowId]) -> Vec<WindowId> {
        let mut order = stack.to_vec();
        if let Some(target) = self.displays[&display].ime.layering_target {
            let ime: Vec<WindowId> = order.extract_if(.., |id| self.is_in_ime_container(*id)).collect();
            let index = order.iter().position(|id| *id == target).map_or(order.len(), |index| index + 1);
            order.splice(index..index, ime);
        }
        order
    }

    fn sources_of(&self, id: WindowId, display: DisplayId) -> Vec<Source> {
        let window = &self.windows[id];
        let content = &self.displays[&display];
        if window.surface.is_none() || !window.wants_to_show() {
            return Vec::new();
        }

        let is_present = matches!(window.hidden, None | Some(Hidden::InsetsHidden));
        let provided = window.params.provided_insets.iter();
        let sources =
            provided.flat_map(|provided| Source::provided(provided, window.layout.frames.frame, content.bounds()));

        let complete = |source: Source| {
            let visible = is_present && content.visible_insets().contains(source.insets_type);
            Source { visible, provider: Some(id), ..source }
        };

        sources.map(complete).collect()
    }

    /// Such a window lags behind a drag of its edges, and would wander if it were centred meanwhile.
    fn is_sized_by_user(&self, id: WindowId) -> bool {
        let window = &self.windows[id];
        let task = self.activity_of(id).map(|activity| &self.tasks[activity.task]);
        window.kind == WindowKind::Ordinary
            && window.params.window_type == WindowType::BASE_APPLICATION
            && task.is_some_and(|task| task.mode == WindowingMode::Freeform && !task.is_maximized)
    }

    fn lay_out_window(&mut self, id: WindowId, display: DisplayId, sources: &[Source]) {
        let window = &self.windows[id];
        let content = &self.displays[&display];
        let cornered =
            self.is_sized_by_user(id).then(|| window.params.clone().place(Gravity::LEFT | Gravity::TOP, 0, 0));
        let params = cornered.as_ref().unwrap_or(&window.params);
        let mut configuration = self.tree.configuration(Container::Window(id));

        // This way a divider moves in the same frame as the halves do.
        let divider = content.divider().filter(|_| params.window_type == WindowType::DOCK_DIVIDER);
        configuration.bounds = divider.unwrap_or(configuration.bounds);

        let sees =
            |source: &&Source| source.provider != Some(id) && sees_type(params, &configuration, source.insets_type);
        let sources: Vec<Source> =
            sources.iter().filter(sees).map(|source| source.as_seen_by(params.window_type)).collect();

        let parent = window.parent.filter(|_| params.window_type != WindowType::APPLICATION_ATTACHED_DIALOG);
        let inputs = Inputs {
            attached: parent.map(|parent| self.windows[parent].layout.frames.frame),
            requested_size: window.requested_size,
            requested_visible: window.requested_visible,
            scale: if window.kind == WindowKind::Ordinary { configuration.scale() as f32 } else { 1.0 },
            ..inputs(content, params, &configuration, &sources)
        };

        // A window that is leaving or gone keeps its last frame, and a new one has none yet.
        let is_laid_out = window.last_seq.is_some() && window.visibility != Visibility::Gone && !window.removed;
        let frames = if is_laid_out { frames::compute(&inputs) } else { window.layout.frames };
        let covered = if window.last_seq.is_some() { frames.frame } else { configuration.bounds };

        let mut insets = WindowInsets::default();
        insets.controls = content.controls_of(id);
        insets.requested_visible = window.requested_visible;

        insets.sources = sources
            .iter()
            .map(|source| {
                InsetsSource::new(source.insets_type, source.visible, source.frame, source.insets_on(covered))
            })
            .collect();

        let layout = &mut self.windows[id].layout;
        layout.frames = frames;
        layout.configuration = configuration;
        layout.insets = insets;
    }
}

/// The inputs for a top-level window that has not measured itself.
fn inputs<'a>(
    display: &DisplayContent,
    params: &'a LayoutParams,
    configuration: &Configuration,
    sources: &'a [Source],
) -> Inputs<'a> {
    Inputs {
        params,
        sources,
        display: display.bounds(),
        cutout: display.info.cutout,
        bounds: configuration.bounds,
        windowing_mode: configuration.windowing_mode,
        attached: None,
        requested_size: Size::new(-1, -1),
        requested_visible: InsetsTypes::DEFAULT_VISIBLE,
        scale: 1.0,
    }
}

fn sees_type(params: &LayoutParams, configuration: &Configuration, insets_type: InsetsTypes) -> bool {
    if insets_type == InsetsTypes::CAPTION_BAR {
        return is_full_size(params) && params.fit_insets_types.is_empty();
    }

    match configuration.windowing_mode {
        WindowingMode::Freeform => insets_type == InsetsTypes::IME,
        WindowingMode::Pinned => false,
        _ => true,
    }
}
