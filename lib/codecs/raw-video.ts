// Uncompressed video as it passes between ffmpegs: YUV 4:2:0 frames at one rate.

export const FRAME_RATE = 25;

export interface VideoSize {
  readonly width: number;
  readonly height: number;
}

/** From text such as 640x360. */
export function parseSize(text: string): VideoSize {
  const [width = 0, height = 0] = text.split('x').map(Number);
  return { width, height };
}

export const frameBytes = ({ width, height }: VideoSize): number => 1.5 * width * height;

export function blackFrame(size: VideoSize): Buffer {
  return Buffer.alloc(frameBytes(size), 128).fill(16, 0, size.width * size.height);
}

/** The filter that makes a picture just fit that size. It goes by the displayed shape, as pixels may not be square. */
export function scaleToFit({ width, height }: VideoSize): string {
  const side = (exact: string, most: number): string => `'clip(2*round(${exact}/2),2,${most})'`;
  return `scale=${side(`${height}*dar`, width)}:${side(`${width}/dar`, height)},setsar=1`;
}

/** The filters that turn any picture into a frame of that size, with black bars. */
export function fitWithBars(size: VideoSize): string {
  return `${scaleToFit(size)},format=yuv420p,pad=${size.width}:${size.height}:(ow-iw)/2:(oh-ih)/2`;
}
