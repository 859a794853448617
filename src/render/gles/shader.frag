// One of COLOR, TEXTURE, EXTERNAL, SHADOW and AVERAGE is defined, and perhaps SWAPPED and ROUNDED.

#ifdef EXTERNAL
#extension GL_OES_EGL_image_external : require
#endif

#ifdef GL_FRAGMENT_PRECISION_HIGH
precision highp float;
#else
precision mediump float;
#endif

#ifdef EXTERNAL
uniform samplerExternalOES image;
#else
uniform sampler2D image;
#endif

varying vec2 at;
varying vec2 texel;

// Premultiplied. Everything is multiplied by it.
uniform vec4 tint;
// 1 where the image's alpha means nothing.
uniform float least_alpha;

// Rectangles are left, top, right and bottom.
uniform vec4 outline;
uniform float outline_radius;
uniform vec4 caster;
uniform float caster_radius;
uniform float spread;

uniform vec2 tap_step;
uniform float tap_count;
// Taps beyond this are left out of the average.
uniform float tap_limit;

// Negative inside.
float distance_to(vec4 rect, float radius) {
    vec2 beyond = max(rect.xy - at, at - rect.zw) + radius;
    return length(max(beyond, 0.0)) + min(max(beyond.x, beyond.y), 0.0) - radius;
}

vec4 source() {
#if defined(COLOR)
    return vec4(1.0);
#elif defined(SHADOW)
    return vec4(smoothstep(0.0, 1.0, 0.5 - distance_to(caster, caster_radius) / (2.0 * spread)));
#elif defined(AVERAGE)
    // Alpha counts the taps.
    vec4 sum = vec4(0.0);
    for (int tap = 0; tap < MAX_TAPS; tap++) {
        vec2 place = texel + tap_step * float(tap);
        if (float(tap) < tap_count && max(place.x, place.y) < tap_limit) {
            sum += vec4(texture2D(image, place).rgb, 1.0);
        }
    }
    return sum / sum.a;
#else
    vec4 color = texture2D(image, texel);
    return vec4(color.rgb, max(color.a, least_alpha));
#endif
}

void main() {
    vec4 color = source();
#ifdef SWAPPED
    color = color.bgra;
#endif
#ifdef ROUNDED
    color *= clamp(0.5 - distance_to(outline, outline_radius), 0.0, 1.0);
#endif
    gl_FragColor = color * tint;
}
