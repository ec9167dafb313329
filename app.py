from geocoord.ui.page import main

main()
