import type { S3Settings } from '../../lib/net/bucket';

export function s3Settings(url: string, config: { s3Region: string; s3Key: string; s3Secret: string }): S3Settings {
  const { s3Region: region, s3Key: accessKeyId, s3Secret: secretAccessKey } = config;
  if (!accessKeyId || !secretAccessKey)
    throw new Error('"s3Key" or "s3Secret" is not set. Open the node and fill it in.');
  return { url, region, accessKeyId, secretAccessKey };
}
