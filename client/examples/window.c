/* A window and its input channel, in C with libwayland alone.
 * docs/protocol.md has the commands that build it.
 *
 * It fills the screen with green, prints the first touch, and exits.
 */
#define _GNU_SOURCE
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <wayland-client.h>

#include "fanlight.h"

enum { PACKET_MOTION = 1, PACKET_FINISHED = 2 };

static struct wl_compositor *compositor;
static struct wl_shm *shm;
static struct fanlight_window_manager_v1 *windows;
static struct fanlight_activity_manager_v1 *activities;
static char *token;
static int channel = -1, width, height;

static void fail(const char *reason) {
    fprintf(stderr, "window: %s\n", reason);
    exit(1);
}

/* One function takes all events, by name, which spares a table of listeners for each interface. */
static int on_event(const void *unused, void *target, uint32_t opcode, const struct wl_message *event,
                    union wl_argument *args) {
    (void)unused, (void)opcode;

    if (!strcmp(event->name, "global")) {
        if (!strcmp(args[1].s, wl_compositor_interface.name))
            compositor = wl_registry_bind(target, args[0].u, &wl_compositor_interface, 1);
        if (!strcmp(args[1].s, wl_shm_interface.name))
            shm = wl_registry_bind(target, args[0].u, &wl_shm_interface, 1);
        if (!strcmp(args[1].s, fanlight_window_manager_v1_interface.name))
            windows = wl_registry_bind(target, args[0].u, &fanlight_window_manager_v1_interface, 1);
        if (!strcmp(args[1].s, fanlight_activity_manager_v1_interface.name))
            activities = wl_registry_bind(target, args[0].u, &fanlight_activity_manager_v1_interface, 1);
    } else if (!strcmp(event->name, "refused")) {
        fail(args[1].s);
    } else if (!strcmp(event->name, "created")) {
        token = strdup(args[0].s);
    } else if (!strcmp(event->name, "input_channel")) {
        channel = args[0].h;
    } else if (!strcmp(event->name, "frames")) {
        width = args[12].i;
        height = args[13].i;
    }
    return 0;
}

static void await_answer(struct wl_display *display, void *object) {
    wl_proxy_add_dispatcher(object, on_event, NULL, NULL);
    if (wl_display_roundtrip(display) < 0)
        fail("the connection is lost");
}

static struct wl_buffer *green_buffer(void) {
    int size = width * height * 4, file = memfd_create("window", MFD_CLOEXEC);
    if (file < 0 || ftruncate(file, size) < 0)
        fail("no memory for a buffer");

    uint32_t *pixels = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (pixels == MAP_FAILED)
        fail("no memory for a buffer");
    for (int index = 0; index < width * height; index++)
        pixels[index] = 0xff20a040;

    struct wl_shm_pool *pool = wl_shm_create_pool(shm, file, size);
    return wl_shm_pool_create_buffer(pool, 0, width, height, width * 4, WL_SHM_FORMAT_XRGB8888);
}

/* Answers one packet. Returns whether it was a touch going down. */
static int read_packet(void) {
    union { uint32_t u32[1024]; uint16_t u16[2048]; float f32[1024]; } packet;
    if (read(channel, &packet, sizeof packet) < 8)
        fail("the channel is closed");

    int is_down = packet.u32[0] == PACKET_MOTION && packet.u32[32 / 4] == FANLIGHT_WINDOW_V1_MOTION_ACTION_DOWN;
    if (is_down) {
        int pointer = packet.u16[84 / 2];
        printf("down %.0f %.0f\n", packet.f32[(pointer + 8) / 4], packet.f32[(pointer + 12) / 4]);
    }

    uint32_t finished[4] = {PACKET_FINISHED, packet.u32[1], is_down, 0};
    if (write(channel, finished, sizeof finished) < 0)
        fail("the channel is closed");
    return is_down;
}

int main(void) {
    struct wl_display *display = wl_display_connect(NULL);
    if (!display)
        fail("no compositor answers");
    await_answer(display, wl_display_get_registry(display));
    if (!windows || !activities)
        fail("the compositor is not Fanlight");

    struct fanlight_session_v1 *session = fanlight_window_manager_v1_open_session(windows);
    await_answer(display, fanlight_activity_manager_v1_create_activity(
        activities, "fanlight.example.c", NULL, 0, 0, FANLIGHT_ACTIVITY_MANAGER_V1_ACTIVITY_TYPE_STANDARD,
        FANLIGHT_ACTIVITY_MANAGER_V1_WINDOWING_MODE_FULLSCREEN, 0, 0, 0, 0));

    struct fanlight_layout_params_v1 *params = fanlight_window_manager_v1_create_layout_params(windows);
    fanlight_layout_params_v1_set_type(params, FANLIGHT_LAYOUT_PARAMS_V1_WINDOW_TYPE_BASE_APPLICATION);
    fanlight_layout_params_v1_set_token(params, token);

    struct wl_surface *surface = wl_compositor_create_surface(compositor);
    struct fanlight_window_v1 *window =
        fanlight_session_v1_add_to_display(session, surface, params, FANLIGHT_WINDOW_V1_VISIBILITY_VISIBLE, 0, -1);
    fanlight_window_v1_relayout(window, NULL, -1, -1, FANLIGHT_WINDOW_V1_VISIBILITY_VISIBLE, 1);
    await_answer(display, window);

    wl_surface_attach(surface, green_buffer(), 0, 0);
    wl_surface_damage(surface, 0, 0, width, height);
    wl_surface_commit(surface);
    fanlight_window_v1_finish_drawing(window);

    struct pollfd sources[] = {{wl_display_get_fd(display), POLLIN, 0}, {channel, POLLIN, 0}};
    do {
        wl_display_flush(display);
        poll(sources, 2, -1);
        if (sources[0].revents && wl_display_dispatch(display) < 0)
            fail("the connection is lost");
    } while (!sources[1].revents || !read_packet());

    fanlight_window_v1_destroy(window);
    wl_display_roundtrip(display);
    return 0;
}
