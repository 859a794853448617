//! How toplevels belong together, beyond xdg-shell itself: `xdg_wm_dialog_v1`, and xdg-foreign across clients.

use fanlight_protocol::WindowType;
use rustc_hash::FxHashMap;
use wayland_protocols::xdg::dialog::v1::server::xdg_dialog_v1::{self as dialog, XdgDialogV1};
use wayland_protocols::xdg::dialog::v1::server::xdg_wm_dialog_v1::{self as dialogs, XdgWmDialogV1};
use wayland_protocols::xdg::foreign::zv2::server::zxdg_exported_v2::ZxdgExportedV2;
use wayland_protocols::xdg::foreign::zv2::server::zxdg_exporter_v2::{self as exporter, ZxdgExporterV2};
use wayland_protocols::xdg::foreign::zv2::server::zxdg_imported_v2::{self as imported, ZxdgImportedV2};
use wayland_protocols::xdg::foreign::zv2::server::zxdg_importer_v2::{self as importer, ZxdgImporterV2};
use wayland_server::backend::ClientId;
use wayland_server::{DisplayHandle, Resource};

use crate::id::LayerId;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};
use crate::wayland::surface::layer_of;
use crate::wayland::{Frontend, object};

pub(super) struct Export {
    pub toplevel: LayerId,
    resource: ZxdgExportedV2,
    imports: Vec<ZxdgImportedV2>,
}

/// By their handles.
pub(super) struct Exports(FxHashMap<String, Export>);

impl Exports {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<XdgWmDialogV1>(handle, 1, None);
        object::offer::<ZxdgExporterV2>(handle, 1, None);
        object::offer::<ZxdgImporterV2>(handle, 1, None);
        Self(FxHashMap::default())
    }

    pub fn withdraw(&mut self, is_chosen: impl Fn(&Export) -> bool) {
        for import in self.0.extract_if(|_, export| is_chosen(export)).flat_map(|(_, export)| export.imports) {
            import.destroyed();
        }
    }
}

impl Object<XdgWmDialogV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<XdgWmDialogV1>, request: dialogs::Request) -> Handled {
        if let dialogs::Request::GetXdgDialog { id, toplevel } = request {
            call.init.init(id, frontend.shell.smithay.get_toplevel(&toplevel).map(|own| layer_of(own.wl_surface())));
        }
        Ok(())
    }
}

impl Object<XdgDialogV1> for Option<LayerId> {
    fn request(&self, frontend: &mut Frontend, _: Call<XdgDialogV1>, request: dialog::Request) -> Handled {
        let Some(toplevel) = self.and_then(|layer| frontend.shell.toplevels.get_mut(&layer)) else { return Ok(()) };
        toplevel.wishes.is_modal = matches!(request, dialog::Request::SetModal);

        if let Some((id, window)) = toplevel.window.and_then(|id| Some((id, frontend.model.wm.window(id)?))) {
            let params = toplevel.params(window.params.window_type == WindowType::APPLICATION);
            frontend.lay_out(id, Some(params), window.requested_size);
        }
        Ok(())
    }
}

impl Object<ZxdgExporterV2> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ZxdgExporterV2>, request: exporter::Request) -> Handled {
        let exporter::Request::ExportToplevel { id, surface } = request else { return Ok(()) };
        let resource = call.init.init(id, ());
        let toplevel = layer_of(&surface);

        ensure(
            frontend.shell.toplevels.contains_key(&toplevel),
            exporter::Error::InvalidSurface,
            "the surface is no toplevel",
        )?;

        let handle = frontend.model.wm.mint_handle().to_string();
        resource.handle(handle.clone());
        frontend.shell.exports.0.insert(handle, Export { toplevel, resource, imports: Vec::new() });
        Ok(())
    }
}

impl Object<ZxdgExportedV2> for () {
    fn destroyed(&self, frontend: &mut Frontend, resource: &ZxdgExportedV2, _: ClientId) {
        frontend.shell.exports.withdraw(|export| export.resource == *resource);
    }
}

impl Object<ZxdgImporterV2> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ZxdgImporterV2>, request: importer::Request) -> Handled {
        let importer::Request::ImportToplevel { id, handle } = request else { return Ok(()) };
        let resource = call.init.init(id, handle.clone());

        match frontend.shell.exports.0.get_mut(&handle) {
            Some(export) => {
                export.imports.retain(Resource::is_alive);
                export.imports.push(resource);
            }
            None => resource.destroyed(),
        }
        Ok(())
    }
}

/// Its data is the handle.
impl Object<ZxdgImportedV2> for String {
    fn request(&self, frontend: &mut Frontend, _: Call<ZxdgImportedV2>, request: imported::Request) -> Handled {
        let imported::Request::SetParentOf { surface } = request else { return Ok(()) };
        let child = frontend.shell.toplevels.get_mut(&layer_of(&surface));
        let child =
            child.ok_or_else(|| Violation::new(imported::Error::InvalidSurface, "the surface is no toplevel"))?;

        child.wishes.foreign_parent = frontend.shell.exports.0.get(self).map(|export| export.toplevel);
        Ok(())
    }
}
