attribute vec2 position;

// From the picture's pixels to clip space, and to the texture's.
uniform mat3 projection;
uniform mat3 sampling;

varying vec2 at;
varying vec2 texel;

void main() {
    at = position;
    texel = (sampling * vec3(position, 1.0)).xy;
    gl_Position = vec4((projection * vec3(position, 1.0)).xy, 0.0, 1.0);
}
