<?xml version="1.0" encoding="UTF-8"?>
<protocol name="fanlight">
  <copyright>
    Copyright 2026 The Fanlight authors. Released under the MIT licence; see LICENSE.
  </copyright>

  <description summary="Android's window system, over Wayland">
    This protocol gives a wl_surface the role of a window in Android's sense: it has a type, a
    token and layout parameters, is told its frame and insets, and reads input from a socket of its
    own.

    The shortest way to the screen:

    1. Bind fanlight_window_manager_v1 and call open_session.
    2. Bind fanlight_activity_manager_v1, call create_activity and wait for its token.
    3. Call create_layout_params; set the type base_application and that token.
    4. Call add_to_display with a new wl_surface, and wait for added.
    5. Call relayout, and wait for relayout_done.
    6. Commit a buffer of the size given by the frames event, then call finish_drawing.
    7. Poll the input channel, and answer every packet with a finished packet.

    Conventions:

    - Lengths are display pixels, and one surface unit is one display pixel. A rectangle is left,
      top, right, bottom, with right and bottom exclusive.
    - A fraction is sent in millionths: 1000000 is 1.
    - A float is the bits of an IEEE 754 single, sent as a uint. A time is nanoseconds of
      CLOCK_MONOTONIC, sent as its high and low halves.
    - A handle is 32 hexadecimal digits that cannot be guessed. Whoever knows it may use it, so it
      can be passed to another process as text, and should be kept from all others.
    - A refusal is an event with a result code, and changes nothing. Protocol errors are kept for
      requests that no correct client sends.
    - Arguments that take an enum's values are plain numbers whose summary names the enum. Later
      versions add values, so ignore those that you do not know.
    - Permissions are named in the compositor's config. They are quoted like `overlays`. A window
      is hidden while one that it needs is withdrawn.
  </description>

  <interface name="fanlight_window_manager_v1" version="1">
    <description summary="the way in (IWindowManager)">
      Open to every client.
    </description>

    <enum name="error">
      <entry name="session_exists" value="0" summary="the client already has a session"/>
    </enum>

    <enum name="result_code">
      <description summary="why a request was refused">
        Events carry the negative of these values, which up to 11 are Android's result codes.
      </description>
      <entry name="bad_app_token" value="1" summary="the token is missing, unknown, or for another type"/>
      <entry name="bad_subwindow_token" value="2" summary="the token is not that of a top-level window"/>
      <entry name="not_app_token" value="3" summary="the token is not an activity's"/>
      <entry name="app_exiting" value="4" summary="the activity is finishing"/>
      <entry name="duplicate_add" value="5" summary="the surface, starting window or toast is there already"/>
      <entry name="multiple_singleton" value="7" summary="the display has such a bar or shade already"/>
      <entry name="permission_denied" value="8" summary="the client lacks a permission"/>
      <entry name="invalid_display" value="9" summary="the display is unknown, private or unsuitable"/>
      <entry name="invalid_type" value="10" summary="no window can have this type"/>
      <entry name="invalid_user" value="11" summary="naming another user needs `users`"/>
      <entry name="invalid_params" value="100" summary="a value is out of range, or cannot change"/>
      <entry name="limit_reached" value="101" summary="there are too many windows, tokens or activities"/>
      <entry name="cannot_launch" value="102" summary="the app's desktop entry is missing or broken"/>
      <entry name="blocked" value="103" summary="the app is in the background, or a task is locked"/>
      <entry name="unknown_task" value="104" summary="there is no such task"/>
      <entry name="bad_layer" value="105" summary="a layer is unknown, or would be in a cycle or nested too deeply"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="forget the manager">
        What it made lives on.
      </description>
    </request>

    <request name="open_session">
      <description summary="open the client's session">
        A client has one session at a time; a second is a session_exists error.
      </description>
      <arg name="id" type="new_id" interface="fanlight_session_v1"/>
    </request>

    <request name="create_layout_params">
      <description summary="make a set of layout parameters, at their defaults"/>
      <arg name="id" type="new_id" interface="fanlight_layout_params_v1"/>
    </request>

    <request name="add_window_token">
      <description summary="register a token for windows of one type">
        Wallpapers, toasts, input methods, accessibility overlays, voice interactions and quick
        settings dialogs need such a token. Needs `manage-tokens`; using the token needs nothing.
      </description>
      <arg name="id" type="new_id" interface="fanlight_token_v1"/>
      <arg name="window_type" type="uint" summary="a system window_type"/>
      <arg name="display" type="uint" summary="a display's id; 0 is the default display"/>
    </request>

    <request name="watch_window_id">
      <description summary="follow a window's focus"/>
      <arg name="id" type="new_id" interface="fanlight_window_id_v1"/>
      <arg name="handle" type="string" summary="a window's id, from its added event"/>
    </request>

    <request name="create_surface_control">
      <description summary="make a layer that is on no display"/>
      <arg name="id" type="new_id" interface="fanlight_surface_control_v1"/>
    </request>

    <request name="import_surface_control">
      <description summary="embed another client's layer">
        Makes a layer as create_surface_control does, and moves the exported one into it. This
        client then places, crops and hides the new layer. The exported one stays its owner's to
        change, and input over it goes to the window that it is in.
      </description>
      <arg name="id" type="new_id" interface="fanlight_surface_control_v1"/>
      <arg name="handle" type="string" summary="from fanlight_surface_control_v1.export"/>
    </request>

    <request name="create_transaction">
      <description summary="make an empty transaction"/>
      <arg name="id" type="new_id" interface="fanlight_transaction_v1"/>
    </request>

    <request name="create_choreographer">
      <description summary="make a source of vsyncs"/>
      <arg name="id" type="new_id" interface="fanlight_choreographer_v1"/>
    </request>
  </interface>

  <interface name="fanlight_token_v1" version="1">
    <description summary="a registered window token">
      Gets either created or refused. The token lasts, even with no windows, until this object is
      destroyed or its display goes.
    </description>

    <request name="destroy" type="destructor">
      <description summary="retire the token">
        Its windows are hidden for good, and it takes no new ones.
      </description>
    </request>

    <event name="created">
      <description summary="the token is registered"/>
      <arg name="token" type="string" summary="a handle for fanlight_layout_params_v1.set_token"/>
    </event>

    <event name="refused">
      <description summary="no token was made"/>
      <arg name="code" type="int" summary="a negated result_code"/>
      <arg name="reason" type="string" summary="the cause, for people"/>
    </event>
  </interface>

  <interface name="fanlight_window_id_v1" version="1">
    <description summary="a focus observer (IWindowId)">
      Watches a window, which may be another process's, and gives no power over it.
    </description>

    <request name="destroy" type="destructor">
      <description summary="stop watching"/>
    </request>

    <event name="focus">
      <description summary="whether the window has focus">
        Sent at once, and on every change. A window that is unknown or gone has no focus.
      </description>
      <arg name="focused" type="uint" summary="1 or 0"/>
    </event>
  </interface>

  <interface name="fanlight_layout_params_v1" version="1">
    <description summary="what a window asks for (WindowManager.LayoutParams)">
      A bag of values, copied by add_to_display and relayout, which is also when ranges and
      permissions are checked. It can be changed, used again or destroyed at any time.

      A frame is found in four steps. The container's bounds, less the insets named by
      set_fit_insets and less any cutout, give the display frame. The parent frame is that too, or
      for a sub-window its parent's frame. The size is placed in the parent frame by gravity and
      offset. The result is moved, if need be, to lie within the display frame.
    </description>

    <enum name="error">
      <entry name="invalid_value" value="0" summary="a value or flag that its enum does not have"/>
      <entry name="too_many_insets" value="1" summary="over 16 provided insets, or 16 overrides of one"/>
    </enum>

    <enum name="window_type">
      <description summary="a window's purpose">
        1 to 99 are application windows, stacked with their activity. 1000 to 1999 are sub-windows,
        stacked with their parent. 2000 to 2999 are system windows, stacked by layer; applications
        are on layer 2. Each summary gives the layer, and what is needed to add the window. Where
        two layers are given, the second is for owners with `system-windows`.
      </description>
      <entry name="base_application" value="1" summary="lowest in its activity"/>
      <entry name="application" value="2" summary="a dialog; newer above older"/>
      <entry name="application_starting" value="3" summary="highest in its activity; removed once another window of it has drawn"/>
      <entry name="drawn_application" value="4" summary="as application"/>
      <entry name="application_panel" value="1000" summary="just above its parent"/>
      <entry name="application_media" value="1001" summary="behind its parent"/>
      <entry name="application_sub_panel" value="1002" summary="above panels"/>
      <entry name="application_attached_dialog" value="1003" summary="stacked as a panel, laid out as a top-level window"/>
      <entry name="application_media_overlay" value="1004" summary="between media and the parent"/>
      <entry name="application_above_sub_panel" value="1005" summary="above sub-panels"/>
      <entry name="status_bar" value="2000" summary="15; `system-windows` and `status-bar`; one a display"/>
      <entry name="search_bar" value="2001" summary="4; `system-windows`"/>
      <entry name="phone" value="2002" summary="3; `overlays` or `system-windows`"/>
      <entry name="system_alert" value="2003" summary="9 or 12; `overlays` or `system-windows`"/>
      <entry name="toast" value="2005" summary="7; a token; one an app, untouchable, and hidden after 3.5 s at most"/>
      <entry name="system_overlay" value="2006" summary="10 or 23; `overlays` or `system-windows`; takes no input"/>
      <entry name="priority_phone" value="2007" summary="8; `overlays` or `system-windows`"/>
      <entry name="system_dialog" value="2008" summary="6; `system-windows`"/>
      <entry name="keyguard_dialog" value="2009" summary="19; `system-windows`"/>
      <entry name="system_error" value="2010" summary="9 or 27; `overlays` or `system-windows`"/>
      <entry name="input_method" value="2011" summary="13, or just above the window typed into; a token"/>
      <entry name="input_method_dialog" value="2012" summary="14; `system-windows`"/>
      <entry name="wallpaper" value="2013" summary="1; a token"/>
      <entry name="secure_system_overlay" value="2015" summary="33; `system-windows`; takes no input"/>
      <entry name="drag" value="2016" summary="30; `system-windows`"/>
      <entry name="status_bar_sub_panel" value="2017" summary="18; `system-windows` and `status-bar`"/>
      <entry name="pointer" value="2018" summary="35; `system-windows`"/>
      <entry name="navigation_bar" value="2019" summary="24; `system-windows` and `status-bar`; one a display"/>
      <entry name="volume_overlay" value="2020" summary="22; `system-windows`"/>
      <entry name="boot_progress" value="2021" summary="34; `system-windows`"/>
      <entry name="input_consumer" value="2022" summary="5; `system-windows`"/>
      <entry name="navigation_bar_panel" value="2024" summary="25; `status-bar`"/>
      <entry name="display_overlay" value="2026" summary="29; `system-windows`"/>
      <entry name="magnification_overlay" value="2027" summary="28; `system-windows`"/>
      <entry name="private_presentation" value="2030" summary="3; a private display"/>
      <entry name="voice_interaction" value="2031" summary="21; a token"/>
      <entry name="accessibility_overlay" value="2032" summary="31; a token"/>
      <entry name="voice_interaction_starting" value="2033" summary="20; `system-windows` and `status-bar`"/>
      <entry name="dock_divider" value="2034" summary="3; `system-windows`; laid out in the gap of a split"/>
      <entry name="qs_dialog" value="2035" summary="3; a token"/>
      <entry name="screenshot" value="2036" summary="26; `system-windows`"/>
      <entry name="presentation" value="2037" summary="3; a public display other than the default"/>
      <entry name="application_overlay" value="2038" summary="11; `overlays`, and hidden while that is withdrawn"/>
      <entry name="accessibility_magnification_overlay" value="2039" summary="32; `system-windows`"/>
      <entry name="notification_shade" value="2040" summary="17; `system-windows` and `status-bar`; one a display"/>
      <entry name="status_bar_additional" value="2041" summary="16; `system-windows` and `status-bar`"/>
    </enum>

    <enum name="gravity" bitfield="true">
      <description summary="the anchor in the parent frame">
        Combine a horizontal and a vertical value. An axis with none is centred.
      </description>
      <entry name="center_horizontal" value="0x01"/>
      <entry name="left" value="0x03"/>
      <entry name="right" value="0x05" summary="a positive x moves it left"/>
      <entry name="fill_horizontal" value="0x07" summary="as wide as the parent frame"/>
      <entry name="clip_horizontal" value="0x08" summary="cut off what leaves the parent frame"/>
      <entry name="center_vertical" value="0x10"/>
      <entry name="center" value="0x11"/>
      <entry name="top" value="0x30"/>
      <entry name="bottom" value="0x50" summary="a positive y moves it up"/>
      <entry name="fill_vertical" value="0x70" summary="as tall as the parent frame"/>
      <entry name="fill" value="0x77"/>
      <entry name="clip_vertical" value="0x80" summary="cut off what leaves the parent frame"/>
      <entry name="start" value="0x800003" summary="acts as left"/>
      <entry name="end" value="0x800005" summary="acts as right"/>
      <entry name="display_clip_horizontal" value="0x01000000" summary="cut at the display frame instead of moving"/>
      <entry name="display_clip_vertical" value="0x10000000" summary="cut at the display frame instead of moving"/>
    </enum>

    <enum name="flags" bitfield="true">
      <entry name="dim_behind" value="0x2" summary="darken what is behind; see set_alpha"/>
      <entry name="not_focusable" value="0x8" summary="never gets keys; implies not_touch_modal"/>
      <entry name="not_touchable" value="0x10" summary="touches pass through"/>
      <entry name="not_touch_modal" value="0x20" summary="without it, the window takes touches over its whole task or display"/>
      <entry name="keep_screen_on" value="0x80" summary="the screens do not go off for idleness while the window is visible"/>
      <entry name="layout_in_screen" value="0x100" summary="a sub-window's parent frame is the display frame"/>
      <entry name="layout_no_limits" value="0x200" summary="may lie off screen"/>
      <entry name="secure" value="0x2000" summary="black in captures"/>
      <entry name="scaled" value="0x4000" summary="the buffer has the requested size and is stretched to the frame"/>
      <entry name="layout_inset_decor" value="0x10000" summary="with layout_in_screen, may enter a cutout that a bar covers"/>
      <entry name="alt_focusable_im" value="0x20000" summary="inverts whether the input method is stacked above it"/>
      <entry name="watch_outside_touch" value="0x40000" summary="gets one outside motion when a gesture starts below it"/>
      <entry name="show_wallpaper" value="0x100000" summary="the wallpaper shows behind it, and gets a copy of its touches"/>
      <entry name="slippery" value="0x20000000" summary="a lone finger that slides out goes to the window it enters"/>
    </enum>

    <enum name="private_flags" bitfield="true">
      <entry name="receive_insets_ignoring_z_order" value="0x1" summary="also gets insets from windows below"/>
      <entry name="system_application_overlay" value="0x8" summary="exempt from hide_non_system_overlay_windows; `system-windows`"/>
      <entry name="show_for_all_users" value="0x10" summary="shown whichever user is current; `system-windows`"/>
      <entry name="layout_size_extended_by_cutout" value="0x1000" summary="grows by the cutout that it lies in"/>
      <entry name="layout_child_window_in_parent_frame" value="0x4000" summary="not shrunk to its parent frame in multi-window"/>
      <entry name="hide_non_system_overlay_windows" value="0x80000" summary="hides apps' overlays and toasts while shown; `hide-overlays`"/>
      <entry name="is_rounded_corners_overlay" value="0x100000" summary="puts a system window on layer 36; `system-windows`"/>
      <entry name="trusted_overlay" value="0x20000000" summary="never blocks or taints touches; `system-windows`"/>
      <entry name="inset_parent_frame_by_ime" value="0x40000000" summary="the parent frame keeps clear of the keyboard"/>
    </enum>

    <enum name="input_features" bitfield="true">
      <entry name="no_input_channel" value="1" summary="gets no input, and no channel; cannot change"/>
      <entry name="spy" value="4" summary="sees pointers without taking them; `monitor-input` and a trusted overlay"/>
      <entry name="prevent_splitting" value="16" summary="gets all fingers if it has the first, otherwise none"/>
      <entry name="intercepts_stylus" value="32" summary="hit by a stylus even if not_touchable; needs what spy needs"/>
      <entry name="drop_input_if_obscured" value="64" summary="takes no input while another app's window overlaps it"/>
    </enum>

    <enum name="insets_types" bitfield="true">
      <entry name="status_bars" value="1"/>
      <entry name="navigation_bars" value="2"/>
      <entry name="caption_bar" value="4"/>
      <entry name="ime" value="8" summary="the on-screen keyboard"/>
      <entry name="system_gestures" value="16"/>
      <entry name="mandatory_system_gestures" value="32"/>
      <entry name="tappable_element" value="64"/>
      <entry name="display_cutout" value="128"/>
      <entry name="system_overlays" value="256"/>
      <entry name="system_bars" value="263" summary="the three bars and system_overlays"/>
    </enum>

    <enum name="sides" bitfield="true">
      <entry name="left" value="1"/>
      <entry name="top" value="2"/>
      <entry name="right" value="4"/>
      <entry name="bottom" value="8"/>
    </enum>

    <enum name="cutout_mode">
      <entry name="default" value="0" summary="keep clear, unless layout_in_screen and layout_inset_decor are set and a bar covers it"/>
      <entry name="short_edges" value="1" summary="also enter cutouts on the display's short edges"/>
      <entry name="never" value="2"/>
      <entry name="always" value="3"/>
    </enum>

    <enum name="format">
      <entry name="opaque" value="0" summary="the buffer's alpha channel is ignored"/>
      <entry name="translucent" value="1"/>
    </enum>

    <enum name="animation">
      <entry name="none" value="0"/>
      <entry name="fade" value="1" summary="fade in when shown, and out when removed"/>
      <entry name="zoom" value="2" summary="grow a little while fading in, and the reverse"/>
      <entry name="slide" value="3" summary="from and to the display edge that it lies along, or else the bottom"/>
    </enum>

    <enum name="soft_input_state">
      <description summary="what the keyboard does when the window gets focus">
        Showing it needs fanlight_window_v1.set_text_field_focus.
      </description>
      <entry name="unspecified" value="0" summary="show the first time, if the adjust mode is resize"/>
      <entry name="unchanged" value="1" summary="leave it as it is"/>
      <entry name="hidden" value="2" summary="hide the first time"/>
      <entry name="always_hidden" value="3"/>
      <entry name="visible" value="4" summary="show the first time"/>
      <entry name="always_visible" value="5"/>
    </enum>

    <enum name="soft_input_adjust">
      <description summary="how the client makes room for the keyboard">
        The frame never changes for it.
      </description>
      <entry name="unspecified" value="0"/>
      <entry name="resize" value="0x10" summary="it counts the keyboard among its insets"/>
      <entry name="pan" value="0x20" summary="it scrolls the text field into view"/>
      <entry name="nothing" value="0x30"/>
    </enum>

    <enum name="bars_behavior">
      <description summary="what a swipe from the edge does to bars that the window hid"/>
      <entry name="show_on_swipe" value="1" summary="they join the window's requested visible types again"/>
      <entry name="transient_on_swipe" value="2" summary="they show for 3 s, and still count as hidden"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="forget the parameters"/>
    </request>

    <request name="set_type">
      <description summary="default: application">
        A relayout that changes the type is refused.
      </description>
      <arg name="window_type" type="uint" summary="a window_type"/>
    </request>

    <request name="set_token">
      <description summary="default: none">
        An application window names its activity's token, a sub-window its parent's token, and a
        system window a registered token. The system types that need none get an implicit token,
        which the app's windows that name the same text share. Only add_to_display reads this.
      </description>
      <arg name="token" type="string" allow-null="true"/>
    </request>

    <request name="set_size">
      <description summary="default: -1, -1">
        Each is from 0 to 16384 pixels, -1 to fill the parent frame, or -2 for the size requested
        on relayout.
      </description>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </request>

    <request name="set_position">
      <description summary="default: centred"/>
      <arg name="gravity" type="uint" summary="gravity bits"/>
      <arg name="x" type="int" summary="from the anchor; at most 100000 either way"/>
      <arg name="y" type="int"/>
    </request>

    <request name="set_margins">
      <description summary="default: 0, 0">
        A further offset, as fractions of the parent frame from -1 to 1.
      </description>
      <arg name="horizontal" type="int" summary="millionths"/>
      <arg name="vertical" type="int" summary="millionths"/>
    </request>

    <request name="set_flags">
      <description summary="default: none"/>
      <arg name="flags" type="uint" summary="flags bits"/>
      <arg name="private_flags" type="uint" summary="private_flags bits"/>
      <arg name="input_features" type="uint" summary="input_features bits"/>
    </request>

    <request name="set_fit_insets">
      <description summary="default: system_bars, all sides, 0">
        The insets that the frame keeps clear of. With no types, the window lies under the bars.
      </description>
      <arg name="types" type="uint" summary="insets_types bits"/>
      <arg name="sides" type="uint" summary="sides bits"/>
      <arg name="ignoring_visibility" type="uint" summary="1 to keep clear of hidden sources too"/>
    </request>

    <request name="set_cutout_mode">
      <description summary="default: default"/>
      <arg name="mode" type="uint" summary="a cutout_mode"/>
    </request>

    <request name="set_alpha">
      <description summary="default: 1, 1">
        Both are from 0 to 1. An untouchable overlay that is not trusted is shown at 0.8 at most,
        so that touches may pass through it. An app's dim counts toward that limit as its windows do.
      </description>
      <arg name="alpha" type="int" summary="the window's opacity, in millionths"/>
      <arg name="dim_amount" type="int" summary="the strength of dim_behind, in millionths"/>
    </request>

    <request name="set_format">
      <description summary="default: opaque"/>
      <arg name="format" type="uint" summary="a format"/>
    </request>

    <request name="set_surface_insets">
      <description summary="default: 0">
        A margin of the buffer around the frame, for shadows. Each is from 0 to 1024.
      </description>
      <arg name="left" type="int"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
    </request>

    <request name="provide_insets">
      <description summary="cause insets for the windows below">
        Adds one source for each type; needs `status-bar`. A relayout may change depths, but not
        the list of types. With no such request, a status bar, a navigation bar and an input method
        provide their own type over their whole frame.
      </description>
      <arg name="types" type="uint" summary="insets_types bits, other than ime and display_cutout"/>
      <arg name="depth" type="int" summary="from the display edge that the window lies along; -1 for the whole frame"/>
    </request>

    <request name="override_insets">
      <description summary="give one window type another depth">
        Applies to the latest provide_insets, and does nothing if there was none.
      </description>
      <arg name="window_type" type="uint" summary="a window_type"/>
      <arg name="depth" type="int"/>
    </request>

    <request name="set_soft_input_mode">
      <description summary="default: unspecified, unspecified"/>
      <arg name="state" type="uint" summary="a soft_input_state"/>
      <arg name="adjust" type="uint" summary="a soft_input_adjust"/>
    </request>

    <request name="set_bars_behavior">
      <description summary="default: show_on_swipe"/>
      <arg name="behavior" type="uint" summary="a bars_behavior"/>
    </request>

    <request name="set_hide_timeout">
      <description summary="default: 0, which is never">
        Hides the window this long after it is added. Only add_to_display reads this.
      </description>
      <arg name="milliseconds" type="uint"/>
    </request>

    <request name="set_animation">
      <description summary="default: none"/>
      <arg name="animation" type="uint" summary="an animation"/>
    </request>

    <request name="set_title">
      <description summary="the window's name in dumps"/>
      <arg name="title" type="string"/>
    </request>
  </interface>

  <interface name="fanlight_session_v1" version="1">
    <description summary="a client's windows (IWindowSession)">
      A new session is sent a display event for each display that it may use.
    </description>

    <enum name="error">
      <entry name="role" value="0" summary="the surface has another role"/>
      <entry name="invalid_value" value="1" summary="a value that its enum does not have"/>
    </enum>

    <enum name="display_flags" bitfield="true">
      <entry name="private" value="1" summary="it is kept for one app"/>
      <entry name="virtual" value="2" summary="it has no screen"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="close the session">
        Its windows are removed, newest first, as they are when the client dies.
      </description>
    </request>

    <request name="add_to_display">
      <description summary="add a window">
        Gives the surface the role of a window. The new object gets either refused, or
        input_channel, its insets and added. A surface whose window was destroyed, refused or
        removed can be added again.

        A window added as visible can take focus at once, but has no frame and shows nothing
        before its first relayout. A client can have 512 windows.
      </description>
      <arg name="id" type="new_id" interface="fanlight_window_v1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
      <arg name="params" type="object" interface="fanlight_layout_params_v1"/>
      <arg name="visibility" type="uint" summary="a fanlight_window_v1.visibility"/>
      <arg name="display" type="uint" summary="a display's id; a known token's display overrides it"/>
      <arg name="user" type="int" summary="whom it shows for; -1 for the client's own user"/>
    </request>

    <event name="display">
      <description summary="a display appeared or changed">
        Display 0 is the default display. It always exists, even with no screen attached.
      </description>
      <arg name="display" type="uint" summary="its id"/>
      <arg name="name" type="string" summary="as in wl_output.name"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
      <arg name="density" type="uint" summary="dots per inch; 160 is a scale of 1"/>
      <arg name="flags" type="uint" summary="display_flags bits"/>
    </event>

    <event name="display_removed">
      <description summary="a display went, or is not for this client">
        Ignore one that was never announced.
        Its activities move to the default display, unless it was private. Its other windows are
        removed.
      </description>
      <arg name="display" type="uint"/>
    </event>

    <event name="animator_scale">
      <description summary="how much to stretch the client's own animations">
        Sent at once, and on every change. 0 asks for none.
      </description>
      <arg name="scale" type="int" summary="millionths"/>
    </event>
  </interface>

  <interface name="fanlight_window_v1" version="1">
    <description summary="one window (IWindow)">
      The frames, configuration, insets and insets_source events describe state, and are followed
      by one of added, relayout_done, resized, moved and insets_changed, which says that the state
      is complete. After refused or removed, requests are ignored.

      INPUT CHANNEL

      Input comes over the socket from input_channel, not over wl_seat. It is a SOCK_SEQPACKET
      socket: one read is one packet, of 4096 bytes at most. Numbers are in the machine's byte
      order, and times are nanoseconds of CLOCK_MONOTONIC. Each packet starts with

      ```text
      0  u32 kind        4  u32 seq (never 0)
      ```

      Answer each with a finished packet, in any order. A window that leaves one unanswered for
      5 s is reported as not responding. Later versions add kinds, and fields at the end: answer an
      unknown kind or action as not handled, and ignore extra bytes.

      ```text
      kind 0, key, 88 bytes
      8  u64 time       16 u64 down time   24 u32 device     28 u32 serial
      32 u32 action (0 down, 1 up)         36 u32 key_flags  40 u32 evdev code
      44 u32 xkb keysym 48 u32 modifiers   52 u32 repeat count
      56 32 bytes of UTF-8 that the key types, ended by a zero byte

      kind 1, motion, 88 bytes and its pointers
      8  u64 time       16 u64 down time   24 u32 device     28 u32 serial
      32 u32 motion_action                 36 u32 motion_flags
      40 u32 index of the pointer that lands or lifts        44 u32 display
      48 u32 modifiers  52 u32 buttons held (bit n is BTN_LEFT + n)
      56 u32 evdev code of the button pressed or released
      60 u32 scroll source (0 wheel, 1 finger, 2 continuous)
      64 f32 scroll x   68 f32 scroll y    72 i32, 76 i32 the same in 120ths of a notch
      80 u32 pointer count (1 to 16)
      84 u16 offset of the first pointer   86 u16 size of a pointer

      pointer, 40 bytes
      0  u32 id (0 to 31)                  4  u32 tool
      8  f32 x          12 f32 y           from the corner of the window's frame
      16 f32 raw x      20 f32 raw y       from the corner of the display
      24 f32 pressure   28 f32 tilt x      32 f32 tilt y     36 u32 zero

      kind 3, focus, 16 bytes
      8  u32 focused (1 or 0)              12 u32 zero

      kind 4, ping, 16 bytes: it asks for nothing but its answer
      8  u32 zero                          12 u32 zero

      kind 2, finished, from the client, exactly 16 bytes, with the seq that it answers
      8  u32 handled (1 or 0)              12 u32 zero
      ```

      A key that is not handled may be followed by a fallback key. Any other packet from the
      client, or closing the socket, ends this window's input and nothing else.
    </description>

    <enum name="error">
      <entry name="invalid_value" value="0" summary="a value that its enum does not have"/>
    </enum>

    <enum name="visibility">
      <entry name="visible" value="0"/>
      <entry name="invisible" value="4" summary="laid out, but not shown"/>
      <entry name="gone" value="8" summary="neither laid out nor shown"/>
    </enum>

    <enum name="relayout_flags" bitfield="true">
      <entry name="first_time" value="1" summary="draw, then call finish_drawing"/>
      <entry name="surface_changed" value="2" summary="the window's layer was created or destroyed"/>
      <entry name="surface_resized" value="4" summary="the buffer size changed"/>
      <entry name="has_surface" value="0x100" summary="what the window draws can be shown"/>
    </enum>

    <enum name="motion_action">
      <entry name="down" value="0" summary="the window's first pointer lands"/>
      <entry name="up" value="1" summary="its last pointer lifts"/>
      <entry name="move" value="2"/>
      <entry name="cancel" value="3" summary="the gesture was taken away"/>
      <entry name="outside" value="4" summary="see watch_outside_touch"/>
      <entry name="pointer_down" value="5" summary="a further pointer lands"/>
      <entry name="pointer_up" value="6" summary="one of several lifts; it is still listed"/>
      <entry name="hover_move" value="7"/>
      <entry name="scroll" value="8"/>
      <entry name="hover_enter" value="9"/>
      <entry name="hover_exit" value="10"/>
      <entry name="button_press" value="11" summary="a click is down, button_press, button_release, up"/>
      <entry name="button_release" value="12"/>
    </enum>

    <enum name="tool">
      <entry name="finger" value="1"/>
      <entry name="stylus" value="2"/>
      <entry name="mouse" value="3"/>
      <entry name="eraser" value="4"/>
    </enum>

    <enum name="key_flags" bitfield="true">
      <entry name="canceled" value="0x20" summary="the key did not really come up"/>
      <entry name="long_press" value="0x80" summary="the first repeat"/>
      <entry name="fallback" value="0x400" summary="sent in place of a key that was not handled"/>
    </enum>

    <enum name="motion_flags" bitfield="true">
      <entry name="window_is_obscured" value="1" summary="another app's window covers the point"/>
      <entry name="window_is_partially_obscured" value="2" summary="one covers another part of the window"/>
      <entry name="canceled" value="0x20" summary="the pointer did not really lift"/>
    </enum>

    <enum name="modifiers" bitfield="true">
      <entry name="shift" value="1"/>
      <entry name="ctrl" value="2"/>
      <entry name="alt" value="4"/>
      <entry name="super" value="8"/>
      <entry name="caps_lock" value="16"/>
      <entry name="num_lock" value="32"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="remove the window">
        Its sub-windows go with it. Destroying the wl_surface does the same.
      </description>
    </request>

    <request name="relayout">
      <description summary="lay the window out">
        Answered by relayout_done or relayout_refused, with the same seq. A seq below an earlier
        one changes nothing.

        A visible window gets its layer here, unless its activity is hidden; any other window loses
        it. The window shows once it has drawn, and its activity's other visible windows have too.
        One that changes its size keeps its old place until it commits a buffer of the new size, or
        for 200 ms.
      </description>
      <arg name="params" type="object" interface="fanlight_layout_params_v1" allow-null="true" summary="null keeps them"/>
      <arg name="width" type="int" summary="the size wanted, up to 16384; -1 for the parameters' own"/>
      <arg name="height" type="int"/>
      <arg name="visibility" type="uint" summary="a visibility"/>
      <arg name="seq" type="uint"/>
    </request>

    <request name="finish_drawing">
      <description summary="the buffer that was asked for is committed">
        Answers the first_time flag of relayout_done, and report_draw of resized. Later frames need
        only wl_surface.commit.
      </description>
    </request>

    <request name="set_touchable_region">
      <description summary="take touches in part of the frame only">
        Takes effect at once, for a window that is not modal. wl_surface.set_input_region has no
        effect on a window.
      </description>
      <arg name="region" type="object" interface="wl_region" allow-null="true" summary="from the frame's corner; null for all of it"/>
    </request>

    <request name="set_requested_visible_types">
      <description summary="show or hide the bars and the keyboard">
        It has effect for the types that the window controls, whenever it does. The default is all
        types but ime.
      </description>
      <arg name="types" type="uint" summary="insets_types bits"/>
    </request>

    <request name="set_text_field_focus">
      <description summary="say whether a text field has focus within the window">
        See soft_input_state.
      </description>
      <arg name="focused" type="uint" summary="1 or 0"/>
    </request>

    <request name="set_wallpaper_position">
      <description summary="scroll a wallpaper that is larger than the display">
        Applies while this is the topmost window with show_wallpaper. Values are clamped to 0 to 1;
        the default is 0, 0.5.
      </description>
      <arg name="x" type="int" summary="millionths"/>
      <arg name="y" type="int" summary="millionths"/>
    </request>

    <request name="pilfer_pointers">
      <description summary="take the pointers that this window holds from all others">
        They get a cancel. Answered by gesture_done.
      </description>
    </request>

    <request name="transfer_gesture">
      <description summary="hand this window's gesture to another on its display">
        This window gets a cancel, and the other a down. Answered by gesture_done.
      </description>
      <arg name="token" type="string" summary="the other window's token"/>
    </request>

    <request name="start_task_drag">
      <description summary="let the pointer that this window holds move its task">
        For a freeform or pinned task. The window gets a cancel. Answered by gesture_done.
      </description>
      <arg name="edges" type="uint" summary="sides bits: the edges to drag; 0 moves the whole task"/>
    </request>

    <request name="get_surface_control">
      <description summary="make a layer in this window">
        Its parent is the window's wl_surface, which clips it. A window can show only such layers,
        with no buffer of its own.
      </description>
      <arg name="id" type="new_id" interface="fanlight_surface_control_v1"/>
    </request>

    <event name="refused">
      <description summary="the window was not added"/>
      <arg name="code" type="int" summary="a negated result_code"/>
      <arg name="reason" type="string" summary="the cause, for people"/>
    </event>

    <event name="input_channel">
      <description summary="the window's end of its channel">
        Sent before added, unless no_input_channel is set. The socket does not block.
      </description>
      <arg name="fd" type="fd"/>
    </event>

    <event name="added">
      <description summary="the window is in the tree"/>
      <arg name="number" type="uint" summary="its id in dumps; no secret"/>
      <arg name="token" type="string" summary="a handle that lets its holder attach sub-windows and hand over gestures"/>
      <arg name="window_id" type="string" summary="a handle that only lets its holder watch focus"/>
      <arg name="app_visible" type="uint" summary="as in app_visibility"/>
    </event>

    <event name="frames">
      <description summary="where the window is, on its display"/>
      <arg name="left" type="int"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
      <arg name="parent_left" type="int"/>
      <arg name="parent_top" type="int"/>
      <arg name="parent_right" type="int"/>
      <arg name="parent_bottom" type="int"/>
      <arg name="display_left" type="int"/>
      <arg name="display_top" type="int"/>
      <arg name="display_right" type="int"/>
      <arg name="display_bottom" type="int"/>
      <arg name="buffer_width" type="int" summary="the size to draw at; more is cropped"/>
      <arg name="buffer_height" type="int"/>
    </event>

    <event name="configuration">
      <description summary="what the window inherits from its activity, task and display"/>
      <arg name="display" type="uint"/>
      <arg name="left" type="int" summary="the container's bounds"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
      <arg name="max_width" type="int" summary="the display's size"/>
      <arg name="max_height" type="int"/>
      <arg name="windowing_mode" type="uint" summary="a fanlight_activity_manager_v1.windowing_mode"/>
      <arg name="activity_type" type="uint" summary="a fanlight_activity_manager_v1.activity_type"/>
      <arg name="density" type="uint" summary="dots per inch; 160 is a scale of 1"/>
      <arg name="rotation" type="uint" summary="the display's, in quarter turns"/>
    </event>

    <event name="insets">
      <description summary="a new list of sources begins">
        Forget the earlier insets_source events.
      </description>
      <arg name="controls" type="uint" summary="the insets_types that follow this window's wishes"/>
      <arg name="requested_visible" type="uint" summary="those wishes, which a swipe or soft_input_state may have changed"/>
    </event>

    <event name="insets_source">
      <description summary="a bar, cutout or keyboard above the window">
        To keep content clear, take the largest inset on each side over the visible sources.
      </description>
      <arg name="insets_type" type="uint" summary="one of insets_types"/>
      <arg name="visible" type="uint" summary="1 or 0"/>
      <arg name="left" type="int" summary="its frame on the display"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
      <arg name="inset_left" type="int" summary="how much of the window's frame it covers when visible"/>
      <arg name="inset_top" type="int"/>
      <arg name="inset_right" type="int"/>
      <arg name="inset_bottom" type="int"/>
    </event>

    <event name="relayout_done">
      <description summary="the answer to relayout, after frames, configuration and insets"/>
      <arg name="seq" type="uint"/>
      <arg name="flags" type="uint" summary="relayout_flags bits"/>
    </event>

    <event name="relayout_refused">
      <description summary="the window stays as it was"/>
      <arg name="seq" type="uint"/>
      <arg name="code" type="int" summary="a negated result_code"/>
      <arg name="reason" type="string" summary="the cause, for people"/>
    </event>

    <event name="resized">
      <description summary="its size, its parent frame's size or its configuration changed">
        Follows frames, configuration and insets. No relayout is needed. When a window on screen gets
        other bounds, the change is held back for all windows until each has committed a buffer of its
        new size, or for 200 ms.
      </description>
      <arg name="report_draw" type="uint" summary="1 if the next buffer must be followed by finish_drawing"/>
    </event>

    <event name="moved">
      <description summary="only the position changed">
        Follows frames.
      </description>
    </event>

    <event name="insets_changed">
      <description summary="only the insets changed">
        Follows insets.
      </description>
    </event>

    <event name="app_visibility">
      <description summary="the window's activity, wallpaper or keyboard was shown or hidden">
        A hidden window gets no frame callbacks. When it is shown again, call relayout.
      </description>
      <arg name="visible" type="uint" summary="1 or 0"/>
    </event>

    <event name="wallpaper_offsets">
      <description summary="this wallpaper was scrolled">
        The compositor has moved it already; this is for effects of its own.
      </description>
      <arg name="x" type="int" summary="millionths"/>
      <arg name="y" type="int" summary="millionths"/>
    </event>

    <event name="gesture_done">
      <description summary="the answer to pilfer_pointers, transfer_gesture or start_task_drag"/>
      <arg name="succeeded" type="uint" summary="0 if the window had no gesture, or the other could not take it"/>
    </event>

    <event name="close_requested">
      <description summary="the user asks that the window be closed"/>
    </event>

    <event name="removed">
      <description summary="the compositor removed the window">
        Destroy this object.
      </description>
      <arg name="reason" type="string" summary="the cause, for people"/>
    </event>
  </interface>

  <interface name="fanlight_activity_manager_v1" version="1">
    <description summary="makes and starts activities (IActivityManager)">
      Open to every client. An activity is one screen of an app, in a task; its token is what lets
      application windows be added. An app either makes its own with create_activity, or attaches
      and is sent those that are started, each with its lifecycle.

      A client is in the background when nothing of its app is in sight. It cannot then bring
      anything to the front, unless it has `manage-tasks`, passes an activation token, or connected
      less than 10 s ago and has no activity yet.
    </description>

    <enum name="error">
      <entry name="invalid_value" value="0" summary="a value that its enum does not have"/>
    </enum>

    <enum name="windowing_mode">
      <entry name="fullscreen" value="1"/>
      <entry name="pinned" value="2" summary="above other tasks, and never focused"/>
      <entry name="freeform" value="5"/>
      <entry name="multi_window" value="6"/>
    </enum>

    <enum name="activity_type">
      <entry name="standard" value="1"/>
      <entry name="home" value="2" summary="nothing shows behind it"/>
      <entry name="dream" value="5" summary="above all other tasks"/>
    </enum>

    <enum name="activity_flags" bitfield="true">
      <entry name="translucent" value="1" summary="what is behind it stays visible"/>
      <entry name="always_on_top" value="2" summary="a freeform or multi_window task stays above ordinary ones"/>
      <entry name="in_background" value="4" summary="its new task opens behind all others"/>
    </enum>

    <enum name="intent_flags" bitfield="true">
      <entry name="launch_adjacent" value="0x1000" summary="with new_task: in split screen, beside the caller"/>
      <entry name="task_on_home" value="0x4000" summary="leaving the new task leads home"/>
      <entry name="clear_task" value="0x8000" summary="with new_task: finish all that is in the task"/>
      <entry name="no_animation" value="0x10000" summary="no starting window and no transition"/>
      <entry name="reorder_to_front" value="0x20000" summary="move an existing instance to the top of its task"/>
      <entry name="new_document" value="0x80000" summary="a task for each data"/>
      <entry name="exclude_from_recents" value="0x800000"/>
      <entry name="clear_top" value="0x4000000" summary="finish all above an existing instance"/>
      <entry name="multiple_task" value="0x8000000" summary="with new_task or new_document: always make a task"/>
      <entry name="new_task" value="0x10000000" summary="the task of its affinity, not the caller's"/>
      <entry name="single_top" value="0x20000000" summary="an instance on top gets the intent instead"/>
      <entry name="no_history" value="0x40000000" summary="finish it once the user leaves it"/>
      <entry name="side_by_side" value="0x80000000" summary="beside the caller, within its task"/>
    </enum>

    <enum name="start_result">
      <entry name="success" value="0"/>
      <entry name="task_to_front" value="2" summary="an existing task was raised"/>
      <entry name="delivered_to_top" value="3" summary="an existing instance got the intent, where it was"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="forget the manager">
        Its activities live on. If the client attached through it, it is sent no more of them.
      </description>
    </request>

    <request name="create_activity">
      <description summary="make an activity for this running process">
        It goes on top of the task of the activity named by caller, or else into a new task, and
        that task comes to the front. What it covers stays on screen until it has drawn, for 5 s at
        most. The display, type, mode and bounds describe a new task. Anything but a standard,
        fullscreen one needs `manage-tasks`. There can be 8192 activities, 256 in one task.

        Such an activity gets no lifecycle events. If the app was launched, its first takes the place
        of the one that it was launched for. One made from the background stays at the back.
      </description>
      <arg name="id" type="new_id" interface="fanlight_activity_v1"/>
      <arg name="app_id" type="string" summary="the app's name, as in xdg_toplevel.set_app_id"/>
      <arg name="caller" type="string" allow-null="true" summary="an activity's token"/>
      <arg name="flags" type="uint" summary="activity_flags bits"/>
      <arg name="display" type="uint"/>
      <arg name="activity_type" type="uint" summary="an activity_type"/>
      <arg name="windowing_mode" type="uint" summary="a windowing_mode; 0 for the display's"/>
      <arg name="left" type="int" summary="the task's bounds; all 0 for the whole display"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
    </request>

    <request name="create_bundle">
      <description summary="make an empty bundle"/>
      <arg name="id" type="new_id" interface="fanlight_bundle_v1"/>
    </request>

    <request name="attach">
      <description summary="run an app's activities in this process">
        From now on the client gets a launch event for each, starting with those that wait for it.
        The reply's value is how many wait. Unless the client was launched as that app, this needs
        `manage-tasks`.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="app_id" type="string" summary="the id of its desktop entry"/>
    </request>

    <request name="start_activity">
      <description summary="start an activity, and its app if need be">
        The reply's value is a start_result. It comes once the activity is in its task, which is
        before it runs. Starting another app needs `start-apps`, and naming a windowing mode
        `manage-tasks`. Each text can have 1024 bytes.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="app_id" type="string"/>
      <arg name="activity" type="string" summary="empty for the main one"/>
      <arg name="data" type="string" summary="a file or URL, or empty"/>
      <arg name="flags" type="uint" summary="intent_flags bits"/>
      <arg name="extras" type="object" interface="fanlight_bundle_v1" allow-null="true"/>
      <arg name="caller" type="object" interface="fanlight_activity_v1" allow-null="true" summary="null implies new_task"/>
      <arg name="request_code" type="int" summary="from 0 up, it asks that the caller be sent a result"/>
      <arg name="activation" type="string" allow-null="true" summary="an activation token"/>
      <arg name="display" type="int" summary="-1 for the caller's"/>
      <arg name="windowing_mode" type="uint" summary="a windowing_mode; 0 for the display's"/>
    </request>

    <request name="get_activation_token">
      <description summary="let another client come to the front">
        The reply's text is a token that is good once, for 10 s, here and in xdg_activation_v1. A
        client in the background is refused.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
    </request>

    <event name="launch">
      <description summary="make an instance of an activity">
        The new object gets created, intent, saved_state if it has any, and the lifecycle step
        create.
      </description>
      <arg name="id" type="new_id" interface="fanlight_activity_v1"/>
    </event>
  </interface>

  <interface name="fanlight_activity_v1" version="1">
    <description summary="one activity">
      Gets either created or refused. One that came from a launch event is then taken through its
      lifecycle. Starting B over A runs A pause, B create, B start, B resume, A stop. Finishing B
      runs B pause, A start, A resume, B stop, B destroy.

      If the process dies while the activity is stopped, the activity keeps its place. When it is
      next wanted, a new process is started, and gets its saved state.
    </description>

    <enum name="lifecycle">
      <entry name="create" value="0"/>
      <entry name="start" value="1" summary="it is about to be seen"/>
      <entry name="resume" value="2" summary="it is in front; answer within 10 s, once idle"/>
      <entry name="pause" value="3" summary="answer within 500 ms"/>
      <entry name="stop" value="4" summary="it is out of sight; answer within 11 s, with its state"/>
      <entry name="destroy" value="5" summary="answer within 10 s, and destroy this object"/>
    </enum>

    <enum name="error">
      <entry name="invalid_value" value="0" summary="a value that its enum does not have"/>
    </enum>

    <enum name="orientation">
      <entry name="landscape" value="0"/>
      <entry name="portrait" value="1"/>
      <entry name="user" value="2" summary="as the user has set it"/>
      <entry name="behind" value="3" summary="as the activity behind it asks"/>
      <entry name="natural" value="5" summary="the display's own"/>
      <entry name="reverse_landscape" value="8"/>
      <entry name="reverse_portrait" value="9"/>
      <entry name="user_landscape" value="11" summary="either way up"/>
      <entry name="user_portrait" value="12" summary="either way up"/>
      <entry name="locked" value="14" summary="as it is now"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="remove the activity at once">
        Its windows are removed, whichever process added them. A task goes with its last activity.
      </description>
    </request>

    <request name="acknowledge">
      <description summary="answer a lifecycle step">
        A step that is not answered in time counts as done, and is logged.
      </description>
      <arg name="serial" type="uint"/>
      <arg name="state" type="object" interface="fanlight_bundle_v1" allow-null="true" summary="replaces the saved state"/>
    </request>

    <request name="finish">
      <description summary="leave the back stack">
        The result goes to the activity that asked for one. An activity that ends in any other way
        has result 0.
      </description>
      <arg name="result_code" type="int" summary="by convention -1 for done and 0 for cancelled"/>
      <arg name="data" type="object" interface="fanlight_bundle_v1" allow-null="true"/>
    </request>

    <request name="set_handles_back">
      <description summary="default: 0">
        With 1, going back sends the back event instead of leaving the activity.
      </description>
      <arg name="handles" type="uint"/>
    </request>

    <request name="set_title_bar">
      <description summary="default: 1">
        With 0, its freeform task gets no title bar, and the app can call
        fanlight_window_v1.start_task_drag.
      </description>
      <arg name="wanted" type="uint"/>
    </request>

    <request name="bring_to_front">
      <description summary="raise the activity and its task"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="activation" type="string" allow-null="true" summary="an activation token"/>
    </request>

    <request name="enter_picture_in_picture">
      <description summary="pin the task">
        Only an activity that is in front can.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
    </request>

    <request name="set_orientation">
      <description summary="default: as in the desktop entry, or user">
        The topmost fullscreen activity on screen turns its display. Where the rotation is fixed, it
        is letterboxed.
      </description>
      <arg name="orientation" type="uint" summary="an orientation"/>
    </request>

    <event name="created">
      <description summary="the activity is in its task"/>
      <arg name="token" type="string" summary="a handle for fanlight_layout_params_v1.set_token"/>
    </event>

    <event name="refused">
      <description summary="no activity was made"/>
      <arg name="code" type="int" summary="a negated result_code"/>
      <arg name="reason" type="string" summary="the cause, for people"/>
    </event>

    <event name="entry">
      <description summary="one text of a bundle">
        Entries belong to the intent, saved_state or result event that follows them.
      </description>
      <arg name="key" type="string"/>
      <arg name="value" type="string"/>
    </event>

    <event name="intent">
      <description summary="what it was started with">
        A later one is a new intent, and comes just before a resume.
      </description>
      <arg name="app_id" type="string"/>
      <arg name="activity" type="string"/>
      <arg name="location" type="string" summary="its data: a file or URL, or empty"/>
      <arg name="flags" type="uint" summary="intent_flags bits"/>
    </event>

    <event name="saved_state">
      <description summary="what an earlier instance saved"/>
    </event>

    <event name="lifecycle">
      <description summary="take a step"/>
      <arg name="step" type="uint" summary="a lifecycle"/>
      <arg name="serial" type="uint"/>
    </event>

    <event name="result">
      <description summary="an activity that it started has finished">
        It comes just before a resume.
      </description>
      <arg name="request_code" type="int"/>
      <arg name="result_code" type="int"/>
    </event>

    <event name="back">
      <description summary="the user went back; see set_handles_back"/>
    </event>

    <event name="removed">
      <description summary="the activity is gone">
        Destroy this object.
      </description>
    </event>
  </interface>

  <interface name="fanlight_organizer_v1" version="1">
    <description summary="watches and arranges tasks (TaskOrganizer)">
      Offered to clients with `manage-tasks`. On binding, it reports every task and divider, done,
      and the windows that are not responding. While a task is locked, only go_back, lock_task,
      unlock and capture_task are served.
    </description>

    <enum name="error">
      <entry name="invalid_value" value="0" summary="a value that its enum does not have"/>
    </enum>

    <enum name="task_flags" bitfield="true">
      <entry name="visible" value="1"/>
      <entry name="focused" value="2"/>
      <entry name="minimized" value="4"/>
      <entry name="maximized" value="8"/>
      <entry name="locked" value="16"/>
      <entry name="in_recents" value="32"/>
      <entry name="wants_title_bar" value="64" summary="it floats, and its app draws none"/>
      <entry name="wants_starting_window" value="128" summary="its top activity is being launched, and has yet to draw"/>
      <entry name="has_picture" value="256" summary="capture_task has something to show"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="stop listening"/>
    </request>

    <request name="go_home">
      <description summary="show the home app, or if there is none, nothing"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
    </request>

    <request name="go_back">
      <description summary="finish the activity in front">
        The last activity of a task is kept, and its task goes to the back.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
    </request>

    <request name="focus_task">
      <description summary="bring a task to the front"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="task" type="uint"/>
    </request>

    <request name="close_task">
      <description summary="finish a task's activities">
        Those without a lifecycle are only asked to close their windows.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="task" type="uint"/>
    </request>

    <request name="minimize_task">
      <description summary="take a task out of sight"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="task" type="uint"/>
    </request>

    <request name="maximize_task">
      <description summary="maximise or restore a freeform task"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="task" type="uint"/>
      <arg name="maximized" type="uint" summary="1 or 0"/>
    </request>

    <request name="set_task_mode">
      <description summary="change a task's windowing mode and bounds">
        This ends any split that it is in.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="task" type="uint"/>
      <arg name="windowing_mode" type="uint" summary="a fanlight_activity_manager_v1.windowing_mode"/>
      <arg name="left" type="int" summary="all 0 for those that suit the mode"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
    </request>

    <request name="split">
      <description summary="share a display between two tasks"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="first" type="uint" summary="goes left, or on top; its display is the one split"/>
      <arg name="second" type="uint"/>
    </request>

    <request name="set_split_ratio">
      <description summary="move a display's divider"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="display" type="uint"/>
      <arg name="ratio" type="int" summary="the first task's share, in millionths; each keeps a tenth"/>
    </request>

    <request name="move_task">
      <description summary="move a task to the front of a display"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="task" type="uint"/>
      <arg name="display" type="uint"/>
    </request>

    <request name="set_display_mode">
      <description summary="make a display's tasks fullscreen or freeform"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="display" type="uint"/>
      <arg name="windowing_mode" type="uint"/>
    </request>

    <request name="lock_task">
      <description summary="keep a task in front, until it ends or is unlocked"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="task" type="uint"/>
    </request>

    <request name="unlock">
      <description summary="end lock-task mode"/>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
    </request>

    <request name="capture_task">
      <description summary="draw what a task shows, or last showed">
        The picture is scaled to fill the buffer, and secure layers are black in it. Needs
        `capture`.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="task" type="uint"/>
      <arg name="buffer" type="object" interface="wl_buffer" summary="of wl_shm"/>
    </request>

    <request name="kill_client">
      <description summary="end the process that a window belongs to">
        For an app that is not responding. It is served while a task is locked, too.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="window" type="uint" summary="as in not_responding"/>
    </request>

    <event name="not_responding">
      <description summary="an app left input waiting past the deadline">
        Outside a kiosk, the compositor does not end the app for this.
        Window 0 means that a key was dropped because
        the app that should get keys had no drawn window to take it; no responding event follows that.
      </description>
      <arg name="window" type="uint" summary="the window's id in dumps"/>
      <arg name="app_id" type="string"/>
      <arg name="pid" type="int"/>
      <arg name="reason" type="string" summary="the event and the wait, for people"/>
      <arg name="task" type="uint" summary="0 if the window is in none"/>
    </event>

    <event name="responding">
      <description summary="the window caught up, or is gone"/>
      <arg name="window" type="uint"/>
    </event>

    <event name="task">
      <description summary="a task appeared or changed">
        The texts are those of its top activity, cut to 512 bytes.
      </description>
      <arg name="task" type="uint"/>
      <arg name="display" type="uint"/>
      <arg name="position" type="uint" summary="counts up from the bottom of its display"/>
      <arg name="app_id" type="string"/>
      <arg name="label" type="string" summary="its name in the desktop entry"/>
      <arg name="title" type="string" summary="its main window's"/>
      <arg name="icon" type="string" summary="a name or a path"/>
      <arg name="token" type="string" summary="for a starting window or a title bar"/>
      <arg name="windowing_mode" type="uint"/>
      <arg name="flags" type="uint" summary="task_flags bits"/>
      <arg name="left" type="int"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
    </event>

    <event name="task_removed">
      <description summary="a task ended"/>
      <arg name="task" type="uint"/>
    </event>

    <event name="divider">
      <description summary="the gap in a display's split moved">
        All 0 means that it is no longer split.
      </description>
      <arg name="display" type="uint"/>
      <arg name="left" type="int"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
    </event>

    <event name="done">
      <description summary="the tasks and dividers are now as reported"/>
    </event>

    <event name="recents_requested">
      <description summary="the user pressed the shortcut for the recent tasks"/>
      <arg name="display" type="uint" summary="the one that has the keys"/>
    </event>
  </interface>

  <interface name="fanlight_bundle_v1" version="1">
    <description summary="named texts">
      An intent's extras, a result or saved state. The requests that take one copy it.
    </description>

    <enum name="error">
      <entry name="too_large" value="0" summary="over 256 entries, or over 1024 bytes in a key or a value"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="forget the bundle"/>
    </request>

    <request name="put">
      <description summary="set an entry"/>
      <arg name="key" type="string"/>
      <arg name="value" type="string"/>
    </request>
  </interface>

  <interface name="fanlight_reply_v1" version="1">
    <description summary="the answer to one request">
      Gets either done or refused, after the events that the request causes.
    </description>

    <request name="destroy" type="destructor">
      <description summary="forget the reply">
        The request stays in effect.
      </description>
    </request>

    <event name="done">
      <description summary="it is in effect">
        Both are empty unless the request says otherwise.
      </description>
      <arg name="value" type="uint"/>
      <arg name="text" type="string"/>
    </event>

    <event name="refused">
      <description summary="nothing changed"/>
      <arg name="code" type="int" summary="a negated result_code"/>
      <arg name="reason" type="string" summary="the cause, for people"/>
    </event>
  </interface>

  <interface name="fanlight_surface_control_v1" version="1">
    <description summary="a layer (SurfaceControl)">
      Gets either created or refused. A layer shows a buffer, a colour, a mirror or nothing, and
      passes its position, scale, crop, alpha, corners and secrecy down to its children.
      Transactions set all of that. A client can have 4096.
    </description>

    <request name="destroy" type="destructor">
      <description summary="remove the layer">
        Its children are then on no display.
      </description>
    </request>

    <request name="export">
      <description summary="let another client embed it">
        The reply's text is a handle.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
    </request>

    <request name="capture">
      <description summary="draw the layer and its children">
        The area is in its parent's space, has sides up to 8192, and is scaled to fill the buffer.
        Secure layers are black. Needs `capture`.
      </description>
      <arg name="reply" type="new_id" interface="fanlight_reply_v1"/>
      <arg name="buffer" type="object" interface="wl_buffer"/>
      <arg name="left" type="int"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
    </request>

    <event name="created">
      <description summary="the layer exists"/>
      <arg name="number" type="uint" summary="its id in dumps; no secret"/>
    </event>

    <event name="refused">
      <description summary="no layer was made"/>
      <arg name="code" type="int" summary="a negated result_code"/>
      <arg name="reason" type="string" summary="the cause, for people"/>
    </event>
  </interface>

  <interface name="fanlight_transaction_v1" version="1">
    <description summary="changes that appear in one frame (SurfaceControl.Transaction)">
      It can name any of the client's layers, in any of its windows. Of two changes to one property,
      the later wins. Lengths are in the layer's own space.

      A client's transactions take effect in the order that they are applied, and never hold up
      another client's. 256 can wait. While one of its windows is in a synchronised change, they are
      part of that change.

      A number outside its range, a cycle of parents or of relative z, or a chain of over 48 of them
      counted from the display, has the whole transaction refused.
    </description>

    <enum name="error">
      <entry name="already_applied" value="0" summary="a request other than destroy after apply"/>
      <entry name="too_large" value="1" summary="over 65536 properties are set"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="forget the transaction">
        One that has been applied still takes effect.
      </description>
    </request>

    <request name="set_parent">
      <description summary="move a layer and its children"/>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="parent" type="object" interface="fanlight_surface_control_v1" allow-null="true" summary="null is no display"/>
    </request>

    <request name="set_z">
      <description summary="default: 0">
        Its place among its siblings, where the newer of two equals is above, and below 0 is behind
        the parent's own content. Relative to another layer, it is placed among that one's children
        instead, and shows only while both are shown in the same window.
      </description>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="z" type="int"/>
      <arg name="relative_to" type="object" interface="fanlight_surface_control_v1" allow-null="true"/>
    </request>

    <request name="set_position">
      <description summary="default: 0, 0">
        In its parent's space, up to 100000 either way.
      </description>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="x" type="uint" summary="a float"/>
      <arg name="y" type="uint" summary="a float"/>
    </request>

    <request name="set_scale">
      <description summary="default: 1, 1">
        Each is from 0.001 to 1000.
      </description>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="x" type="uint" summary="a float"/>
      <arg name="y" type="uint" summary="a float"/>
    </request>

    <request name="set_crop">
      <description summary="default: all 0, which is none"/>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="left" type="int"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
    </request>

    <request name="set_alpha">
      <description summary="default: 1">
        It is applied to the layer and to each child separately.
      </description>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="alpha" type="uint" summary="a float from 0 to 1"/>
    </request>

    <request name="set_visible">
      <description summary="default: 1"/>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="visible" type="uint"/>
    </request>

    <request name="set_corner_radius">
      <description summary="default: 0">
        Rounds the layer's shape, which is its buffer and its crop, and clips its children to that.
        A child's own radius replaces this one.
      </description>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="radius" type="uint" summary="a float up to 16384"/>
    </request>

    <request name="set_shadow">
      <description summary="default: 0">
        A shadow of the layer's shape, which its parent clips.
      </description>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="length" type="uint" summary="a float up to 256"/>
    </request>

    <request name="set_background_blur">
      <description summary="default: 0">
        Blurs what is behind the layer's shape. A display draws its four frontmost blurs.
      </description>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="radius" type="uint" summary="a float up to 256"/>
    </request>

    <request name="set_secure">
      <description summary="default: 0">
        With 1, it and its children are black in every capture and on a mirroring display.
      </description>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="secure" type="uint"/>
    </request>

    <request name="set_buffer">
      <description summary="show a buffer, pixel for pixel">
        It is released once it has been replaced, or if the transaction is not applied.
      </description>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="buffer" type="object" interface="wl_buffer" allow-null="true" summary="null shows nothing"/>
      <arg name="opaque" type="uint" summary="1 ignores its alpha channel"/>
    </request>

    <request name="set_color">
      <description summary="fill the crop, or all that the parent leaves"/>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="color" type="uint" summary="0xRRGGBB"/>
    </request>

    <request name="set_mirror">
      <description summary="show another layer and its children again, live">
        The source's own position and visibility do not count. A mirror inside the source shows
        nothing.
      </description>
      <arg name="layer" type="object" interface="fanlight_surface_control_v1"/>
      <arg name="source" type="object" interface="fanlight_surface_control_v1"/>
    </request>

    <request name="merge">
      <description summary="take over another's changes, as the later ones">
        The other is left empty.
      </description>
      <arg name="other" type="object" interface="fanlight_transaction_v1"/>
    </request>

    <request name="set_desired_present_time">
      <description summary="wait for a frame that is no earlier than this">
        A time that is a second or more ahead is ignored.
      </description>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
    </request>

    <request name="apply">
      <description summary="queue the changes">
        With a surface, they wait for its next commit and appear with that, as do all that were
        queued before them.
      </description>
      <arg name="surface" type="object" interface="wl_surface" allow-null="true"/>
    </request>

    <event name="committed">
      <description summary="the changes are made, and will be in the next frame"/>
    </event>

    <event name="presented">
      <description summary="that frame was seen"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
    </event>

    <event name="discarded">
      <description summary="that frame never reached the screen"/>
    </event>

    <event name="refused">
      <description summary="nothing was changed"/>
      <arg name="code" type="int" summary="a negated result_code"/>
      <arg name="reason" type="string" summary="the cause, for people"/>
    </event>
  </interface>

  <interface name="fanlight_choreographer_v1" version="1">
    <description summary="vsync on request (Choreographer)">
      Nothing is sent, and an idle display does not wake, unless it is asked for.
    </description>

    <request name="destroy" type="destructor">
      <description summary="stop listening"/>
    </request>

    <request name="request_vsync">
      <description summary="ask for one vsync">
        A second request before it comes replaces the first.
      </description>
      <arg name="display" type="uint" summary="one that is unknown stands for the default"/>
    </request>

    <event name="vsync">
      <description summary="start on a frame">
        It comes just after a frame was taken. The other values are nanoseconds after its time.
      </description>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="deadline" type="uint" summary="when the next frame is taken"/>
      <arg name="expected_present" type="uint" summary="when that will be seen; animate to this"/>
      <arg name="period" type="uint"/>
    </event>
  </interface>
</protocol>
