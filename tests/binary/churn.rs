//! Many short-lived clients.

use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_data_device::WlDataDevice;
use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_registry::{Event, WlRegistry};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::{Connection, Dispatch, QueueHandle, delegate_noop};

use crate::running::Running;

struct Passer;

impl Dispatch<WlRegistry, GlobalListContents> for Passer {
    fn event(_: &mut Self, _: &WlRegistry, _: Event, _: &GlobalListContents, _: &Connection, _: &QueueHandle<Self>) {}
}

delegate_noop!(Passer: ignore WlSeat);
delegate_noop!(Passer: ignore WlDataDevice);
delegate_noop!(Passer: WlDataDeviceManager);

fn get_a_data_device_and_leave(fanlight: &Running) {
    let socket = fanlight.connect();
    let (globals, mut queue) = registry_queue_init(&Connection::from_socket(socket).unwrap()).unwrap();
    let events = queue.handle();

    let manager: WlDataDeviceManager = globals.bind(&events, 3..=3, ()).unwrap();
    manager.get_data_device(&globals.bind(&events, 1..=1, ()).unwrap(), &events, ());
    queue.roundtrip(&mut Passer).unwrap();
}

#[test]
fn ten_thousand_abandoned_data_devices_leave_memory_flat_and_the_clipboard_working() {
    let fanlight = Running::headless(&[]);
    for _ in 0..1000 {
        get_a_data_device_and_leave(&fanlight);
    }

    let before = fanlight.heap_kib();

    for _ in 0..9000 {
        get_a_data_device_and_leave(&fanlight);
    }

    let after = fanlight.heap_kib();
    assert!(after < before + 512, "{before} KiB grew to {after}");

    let _owner = fanlight.copy("still here");
}
