// An Excel workbook's sheets, as rows between tabs, so that they are then read as any table is.
#pragma once
#include "formats/source/bundle.h"
#include "support/output.h"

typedef struct {
    swr_bundle *bundle;
    swr_strings names, targets; // of each sheet that is not hidden; the second is its member
    swr_strings shared;         // the texts that cells refer to
} swr_workbook;

swr_status swr_workbook_open(swr_workbook *book, swr_bundle *bundle, swr_error *error);
// Line n of the text is row n of the sheet, unless a cell has line ends. Empty columns on the left are
// dropped.
swr_status swr_workbook_sheet(swr_workbook *book, int64_t sheet, swr_output *text, swr_error *error);
void swr_workbook_close(swr_workbook *book);
