// Spherical trigonometry, in degrees, good enough to draw with.

export const sin = (deg) => Math.sin((deg * Math.PI) / 180);
export const cos = (deg) => Math.cos((deg * Math.PI) / 180);
const asin = (value) => (Math.asin(Math.max(-1, Math.min(1, value))) * 180) / Math.PI;
const atan2 = (y, x) => (Math.atan2(y, x) * 180) / Math.PI;

export const turn = (deg) => ((deg % 360) + 360) % 360;

/** [hour angle, declination] to [azimuth, elevation]. The same rotation also goes back. */
export function swapFrame([lon, lat], latitude) {
  const along = cos(lat) * cos(lon);
  return [
    turn(atan2(-cos(lat) * sin(lon), sin(lat) * cos(latitude) - along * sin(latitude))),
    asin(sin(lat) * sin(latitude) + along * cos(latitude)),
  ];
}

/** The position that lies a distance away along a bearing. */
export function offset([lon, lat], distance, bearing) {
  const [across, height] = swapFrame([bearing, 90 - distance], lat);
  return [lon + across, height];
}
