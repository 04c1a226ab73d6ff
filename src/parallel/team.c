#include "parallel/team.h"

#include "base/system.h"

#include <mpi.h>
#include <unistd.h>

void bf_doze(int *idle)
{
    if (++*idle > 20) bf_sleep(*idle < 200 ? 5e-5 : *idle < 400 ? 5e-4 : 2e-3);
}

static void await(MPI_Request *request)
{
    for (int done = 0, idle = 0; MPI_Test(request, &done, MPI_STATUS_IGNORE), !done;) bf_doze(&idle);
}

/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): the checker does not know MPI_Test. */
int bf_team_least(bf_team team, int value)
{
    MPI_Request request;
    int least;
    if (team.size == 1) return value;
    MPI_Iallreduce(&value, &least, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
    await(&request);
    return least;
}

double bf_team_greatest(bf_team team, double value)
{
    MPI_Request request;
    double greatest;
    if (team.size == 1) return value;
    MPI_Iallreduce(&value, &greatest, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD, &request);
    await(&request);
    return greatest;
}

static void send_from(int root, void *bytes, size_t length)
{
    const size_t piece = 1 << 30;
    for (size_t done = 0; done < length; done += piece) {
        MPI_Request request;
        MPI_Ibcast((char *)bytes + done, (int)(length - done < piece ? length - done : piece), MPI_BYTE, root,
                   MPI_COMM_WORLD, &request);
        await(&request);
    }
}

bf_status bf_team_agree(bf_team team, bf_status status, bf_error *err)
{
    if (team.size == 1) return status;
    const int first = bf_team_least(team, status ? team.rank : team.size);
    if (first == team.size) return BF_OK;
    send_from(first, &status, sizeof status);
    send_from(first, err->message, sizeof err->message);
    return status;
}

void bf_team_broadcast(bf_team team, bf_text *bytes)
{
    size_t length = bytes->length;
    if (team.size == 1) return;
    send_from(0, &length, sizeof length);
    if (team.rank) bf_text_resize(bytes, length);
    send_from(0, bytes->data, length);
}

/* Fills in where each rank's bytes begin, and makes room for all. */
static bf_text lay_out(bf_team team, const int *lengths, int *offsets)
{
    bf_text all = {0};
    size_t total = 0;
    for (int r = 0; r < team.size; total += (size_t)lengths[r++]) offsets[r] = (int)total;
    bf_text_resize(&all, total);
    return all;
}

void bf_team_pool(bf_team team, bf_text *bytes)
{
    MPI_Request request;
    if (team.size == 1) return;
    int length = (int)bytes->length, *lengths = BF_NEW(int, 2 * team.size), *offsets = lengths + team.size;
    MPI_Iallgather(&length, 1, MPI_INT, lengths, 1, MPI_INT, MPI_COMM_WORLD, &request);
    await(&request);
    const bf_text all = lay_out(team, lengths, offsets);
    MPI_Iallgatherv(bytes->data, length, MPI_BYTE, all.data, lengths, offsets, MPI_BYTE, MPI_COMM_WORLD,
                    &request);
    await(&request);
    free(lengths);
    free(bytes->data);
    *bytes = all;
}

bf_text bf_team_exchange(bf_team team, bf_text *outgoing)
{
    MPI_Request request;
    bf_text sent = {0};
    int *lengths = BF_NEW(int, 4 * team.size), *offsets = lengths + team.size, *coming = offsets + team.size,
        *places = coming + team.size;
    for (int r = 0; r < team.size; r++) {
        offsets[r] = (int)sent.length;
        lengths[r] = (int)outgoing[r].length;
        bf_text_append(&sent, outgoing[r].data, outgoing[r].length);
        free(outgoing[r].data);
        outgoing[r] = (bf_text){0};
    }
    bf_text received = sent;
    if (team.size > 1) {
        MPI_Ialltoall(lengths, 1, MPI_INT, coming, 1, MPI_INT, MPI_COMM_WORLD, &request);
        await(&request);
        received = lay_out(team, coming, places);
        MPI_Ialltoallv(sent.data, lengths, offsets, MPI_BYTE, received.data, coming, places, MPI_BYTE,
                       MPI_COMM_WORLD, &request);
        await(&request);
        free(sent.data);
    }
    free(lengths);
    return received;
}
/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

bf_names bf_team_list_folder(bf_team team, const char *folder, bf_arena *arena)
{
    const bf_names seen = team.rank ? (bf_names){0} : bf_folder_list(arena, folder);
    bf_text bytes = {0};
    for (int k = 0; k < seen.count; k++) bf_text_append(&bytes, seen.items[k], strlen(seen.items[k]) + 1);
    bf_team_broadcast(team, &bytes);
    const char **names = NULL;
    int count = 0;
    for (size_t at = 0; at < bytes.length; at += strlen(bytes.data + at) + 1)
        *BF_APPEND(names, count) = bytes.data + at;
    bf_arena_adopt(arena, bytes.data);
    return (bf_names){bf_arena_adopt(arena, names), count};
}

void bf_team_remove_files(bf_team team, const char *folder, const char *const *prefixes)
{
    bf_arena arena = {0};
    const bf_names files = bf_team_list_folder(team, folder, &arena);
    for (int i = team.rank; i < files.count; i += team.size)
        for (const char *const *prefix = prefixes; *prefix; prefix++)
            if (bf_starts_with(files.items[i], *prefix))
                unlink(bf_format(&arena, "%s/%s", folder, files.items[i]));
    bf_arena_free(&arena);
    bf_team_least(team, 0);
}
