/* Finds and reads the model's file. */
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <windows.h>
#endif

#define RESOURCE "model.bin"
#define MOST_BYTES (1L << 30)

static unsigned hex_digit(char digit) { return isdigit((unsigned char)digit) ? (unsigned)(digit - '0') : (unsigned)(tolower(digit) - 'a' + 10); }

/* The path in a folder that is given as file:/path, file:///path or file://host/path. The caller frees it. */
static char *resource_path(const char *uri) {
  char *path = malloc(strlen(uri) + sizeof("/" RESOURCE)), *end = path;
  if (!path) return NULL;
  if (strncmp(uri, "file://localhost/", 17) == 0) uri += 16;
  else if (strncmp(uri, "file:///", 8) == 0) uri += 7;
  else if (strncmp(uri, "file:", 5) == 0) uri += 5;
#ifdef _WIN32
  const char *drive = uri + strspn(uri, "/");
  if (drive[0] && drive[1] == ':') uri = drive;
#endif
  while (*uri)
    if (uri[0] == '%' && isxdigit((unsigned char)uri[1]) && isxdigit((unsigned char)uri[2])) {
      *end++ = (char)(16 * hex_digit(uri[1]) + hex_digit(uri[2]));
      uri += 3;
    } else *end++ = *uri++;
  strcpy(end, "/" RESOURCE);
  return path;
}

/* The path is in UTF-8. */
static FILE *open_file(const char *path) {
#ifdef _WIN32
  wchar_t wide[4096];
  return MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, 4096) ? _wfopen(wide, L"rb") : NULL;
#else
  return fopen(path, "rb");
#endif
}

/* NULL if the file cannot be read. The caller frees the bytes. */
static unsigned char *read_resource(const char *folder_uri, size_t *size) {
  char *path = resource_path(folder_uri);
  FILE *file = path ? open_file(path) : NULL;
  free(path);
  if (!file) return NULL;
  const long length = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
  unsigned char *bytes = length >= 0 && length < MOST_BYTES && fseek(file, 0, SEEK_SET) == 0 ? malloc((size_t)length + 1) : NULL;
  if (bytes) *size = fread(bytes, 1, (size_t)length, file);
  fclose(file);
  return bytes;
}

/* A model's GUID begins with the FNV-1a hash of its file. */
static int matches_guid(const unsigned char *bytes, size_t size, const char *guid) {
  uint32_t hash = 0x811c9dc5u;
  for (size_t k = 0; k < size; k++) hash = (hash ^ bytes[k]) * 0x01000193u;
  return strtoul(guid + (guid[0] == '{'), NULL, 16) == hash;
}
