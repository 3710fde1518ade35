// Serves the pipe \\.\pipe\ranz to one client, as cmd's own pipes are files under Wine 8.
//
//   pipe from FILE "COMMAND"    The command can read FILE from the pipe.
//   pipe to FILE "COMMAND"      What the command writes to the pipe goes to FILE.
//
// It ends with the command's status.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

enum { BROKEN = 125, ROOM = 1 << 16 };

static HANDLE served;
static FILE *file;
static BOOL is_sending;

static DWORD WINAPI serve(void *unused) {
    (void)unused;
    static char bytes[ROOM];
    DWORD count;
    ConnectNamedPipe(served, NULL);
    if (is_sending) {
        while ((count = fread(bytes, 1, ROOM, file)) && WriteFile(served, bytes, count, &count, NULL)) {}
        FlushFileBuffers(served);
    } else {
        while (ReadFile(served, bytes, ROOM, &count, NULL)) fwrite(bytes, 1, count, file);
    }
    return !CloseHandle(served);
}

int main(int count, char **words) {
    if (count != 4) return BROKEN;
    is_sending = !strcmp(words[1], "from");
    file = fopen(words[2], is_sending ? "rb" : "wb");
    served = CreateNamedPipeA("\\\\.\\pipe\\ranz", PIPE_ACCESS_DUPLEX, 0, 1, ROOM, ROOM, 0, NULL);
    if (!file || served == INVALID_HANDLE_VALUE) return BROKEN;
    HANDLE server = CreateThread(NULL, 0, serve, NULL, 0, NULL);
    if (!server) return BROKEN;
    int status = system(words[3]);
    // A command that never came to the pipe would leave the server waiting for good.
    CloseHandle(CreateFileA("\\\\.\\pipe\\ranz", GENERIC_READ, 0, NULL, OPEN_EXISTING, 0, NULL));
    WaitForSingleObject(server, INFINITE);
    return fclose(file) ? BROKEN : status;
}
