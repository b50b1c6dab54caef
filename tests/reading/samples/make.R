# Writes the samples in this folder with R, haven and gretl themselves: Rscript make.R. The numbers are made up.
shops <- data.frame(
  price = c(1.5, NA, 2.25), sold = c(10L, 20L, NA), town = c("Köln", "Lyon", "Bern"),
  day = as.Date(c("2020-01-31", "2020-02-29", "2020-03-31"))
)
shops$big <- haven::labelled(c(0, 1, 1), c(small = 0, large = 1))
attr(shops$price, "label") <- "Price of a loaf"
haven::write_sav(shops, "shops.sav", compress = "zsav")
haven::write_xpt(shops, "shops.xpt")
haven::write_sas(shops, "shops.sas7bdat")
system("gzip -9nf shops.sas7bdat")
shops$town <- factor(shops$town)
saveRDS(shops, "shops.rds")

data <- data.frame(wage = c(3.1, 4.2, 5.3), union = c(TRUE, NA, FALSE), row.names = c("AK", "AL", "AR"))
desc <- data.frame(variable = "wage", label = "hourly wage")
macro <- ts(cbind(gdp = 1:5, cpi = 6:10), start = c(1950, 3), frequency = 4)
save(data, desc, macro, file = "course.rda", compress = "xz")
saveRDS(data.frame(n = 1:1e9), "billion.rds")

writeLines(c(
  sprintf('set workdir "%s"', getwd()),
  "nulldata 3", "setobs 4 1950:4", "series gdp = {1.5; NA; 3}", "series party = {1; 2; 1}",
  'stringify(party, defarray("left", "the right"))', 'setinfo gdp --description="Output & income"',
  "store macro.gdt gdp party --gzipped", "setobs 1 1 --cross-section", "nulldata 4",
  "setobs 2 1:1 --stacked-time-series", "setobs 1 1990 --panel-time", "series y = {5; 6; 7; 8}",
  "store panel.gdt y"
), script <- tempfile())
system(paste("gretlcli -b", script))

survey <- data.frame(
  edu = factor(c("None", "College", NA, "HS"), c("None", "HS", "College")), kids = factor(c(0, 1, "5+", 1)),
  owner = factor(c("yes", "no", "no", "yes")), land = c("NA", "ZA", NA, "BW"),
  london = as.POSIXct(c("2000-03-01", "2000-04-01", NA, "2000-11-01"), tz = "Europe/London"),
  opens = as.POSIXct(sprintf("2000-0%d-01 09:30", c(1, 3, 5, 7)), tz = "America/New_York"),
  nowhere = .POSIXct(as.POSIXct(sprintf("2000-0%d-01", 1:4), tz = "Asia/Tokyo"), ""),
  repeated = .POSIXct(972777600 + 3600 * (-1:2), "Europe/London")
)
survey$income <- haven::labelled_spss(c(-99, 2, 998, 4), na_values = -99, na_range = c(990, Inf))
survey$job <- haven::labelled_spss(c("cook", "refused", "clerk", "cook"), na_values = "refused")
saveRDS(survey, "survey.rds")
